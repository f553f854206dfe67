# A tubular reactor with axial dispersion, a second-order reaction and Danckwerts' conditions.
#   lamina -options_file examples/reactor.yaml -param damkohler=10
param:
  peclet: 1e6
  damkohler: 2
diffusion: 1/peclet
convection: 1
source: -damkohler*u^2
left: u - ux/peclet = 1
right: ux = 0
eval: [0.5, 1]
