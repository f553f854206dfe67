/* Model problems on the unit square. */
#include "problem/gallery/gallery.h"

static const LaminaGalleryEntry entries[] = {
    {"outflow-2d", "two outflow layers and their corner", .parameters = "eps=1e-3", .domain = "0,1,0,1",
     .convection = "1,1",
     .source = "(x-exp((x-1)/eps)*expm1(-x/eps)/expm1(-1/eps))+"
               "(y-exp((y-1)/eps)*expm1(-y/eps)/expm1(-1/eps))",
     .exact = "(x-exp((x-1)/eps)*expm1(-x/eps)/expm1(-1/eps))*(y-exp((y-1)/eps)*expm1(-y/eps)/expm1(-1/ep"
              "s))"},
    {"reaction-2d", "four reaction layers", .parameters = "eps=1e-4,r=sqrt(eps)", .domain = "0,1,0,1",
     .reaction = "2",
     .source = "(1-(exp(-x/r)+exp((x-1)/r))/(1+exp(-1/r)))+(1-(exp(-y/r)+exp((y-1)/r))/(1+exp(-1/r)))",
     .exact = "(1-(exp(-x/r)+exp((x-1)/r))/(1+exp(-1/r)))*(1-(exp(-y/r)+exp((y-1)/r))/(1+exp(-1/r)))"},
    {"eriksson-johnson", "outflow layer, after K. Eriksson and C. Johnson (1993)",
     .parameters = "eps=1e-3,root=sqrt(1+4*pi^2*eps^2),fast=(1+root)/(2*eps),slow=-2*pi^2*eps/(1+root)",
     .domain = "0,1,0,1", .convection = "1,0", .left = "sin(pi*y)",
     .exact = "sin(pi*y)*exp(slow*x)*expm1((fast-slow)*(x-1))/expm1(slow-fast)"},
    {"characteristic-2d", "an outflow layer and two characteristic layers", .parameters = "eps=1e-4",
     .domain = "0,1,0,1", .convection = "1,0", .source = "1"},
    {"corners-2d", "reaction layers with corner singularities", .parameters = "eps=1e-4", .domain = "0,1,0,1",
     .reaction = "1", .source = "1"},
};

const LaminaCollection LaminaCollectionPlane = {"Model problems on the unit square", entries,
                                                PETSC_STATIC_ARRAY_LENGTH(entries)};
