# make install, make uninstall and make dist

PREFIX ?= /usr/local
# A relative prefix would be of no use in lamina.pc.
FULL_PREFIX = $(if $(filter /%,$(firstword $(PREFIX))),,$(CURDIR)/)$(PREFIX)
ROOT = $(DESTDIR)$(FULL_PREFIX)
MANUAL = $(wildcard README.md docs/*.md docs/*/* examples/*.*)
DIST := lamina-$(VERSION)
DIST_FILES := README.md makefile include src petscconf examples tests docs .ci .clang-format .clang-tidy .flake8

install: all
	install -d '$(ROOT)/bin' '$(ROOT)/lib/pkgconfig' '$(ROOT)/include/lamina' '$(ROOT)/share/man/man1'
	install -m 755 $(PROGRAM) '$(ROOT)/bin'
	install -m 755 $(LIBRARY).$(VERSION) '$(ROOT)/lib'
	ln -sf liblamina.so.$(VERSION) '$(ROOT)/lib/liblamina.so.$(ABI)'
	ln -sf liblamina.so.$(ABI) '$(ROOT)/lib/liblamina.so'
	install -m 644 include/lamina.h '$(ROOT)/include'
	install -m 644 include/lamina/*.h '$(ROOT)/include/lamina'
	sed 's|@VERSION@|$(VERSION)|' docs/lamina.1 > '$(ROOT)/share/man/man1/lamina.1'
	sed -e 's|@PREFIX@|$(FULL_PREFIX)|' -e '/^prefix=/s| |\\ |g' -e 's|@VERSION@|$(VERSION)|' \
	  -e 's|@PETSC_CFLAGS@|$(PETSC_CFLAGS)|' -e 's|@PETSC_LIBS@|$(PETSC_LIBS)|' \
	  petscconf/lamina.pc.in > '$(ROOT)/lib/pkgconfig/lamina.pc'
	chmod 644 '$(ROOT)/share/man/man1/lamina.1' '$(ROOT)/lib/pkgconfig/lamina.pc'
	for file in $(MANUAL); do install -D -m 644 $$file '$(ROOT)/share/doc/lamina/'$$file || exit; done

uninstall:
	rm -rf '$(ROOT)/share/doc/lamina'
	rm -f $(foreach file,bin/lamina $(addprefix lib/liblamina.,so so.$(ABI) so.$(VERSION)) \
	  lib/pkgconfig/lamina.pc share/man/man1/lamina.1 include/lamina.h $(wildcard include/lamina/*.h),'$(ROOT)/$(file)')
	rmdir '$(ROOT)/include/lamina' 2>/dev/null || true

dist:
	@mkdir -p $(BUILD)
	tar -czf $(BUILD)/$(DIST).tar.gz --sort=name --owner=0 --group=0 --exclude=__pycache__ \
	  --transform 's|^|$(DIST)/|' $(wildcard $(DIST_FILES) LICENSE*)

.PHONY: install uninstall dist
