# Everything that `make test` needs, from conda-forge, for people without root or Debian
name: lamina
channels:
  - conda-forge
  - nodefaults
dependencies:
  - petsc=3.26=real*
  - slepc=3.26=real*
  - gsl
  - yaml
  - sleef
  - c-compiler
  - binutils
  - make
  - pkg-config
  - cmocka
  - python
