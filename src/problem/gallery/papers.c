/* The test problems of the papers whose methods Lamina has, with their misprints corrected. */
#include "problem/gallery/gallery.h"

static const LaminaGalleryEntry hemker[] = {
    {"hemker-1", "variable convection, no layer", .parameters = "eps=1e-3", .convection = "2+cos(pi*x)",
     .reaction = "1", .source = "(1+eps*pi^2)*cos(pi*x)-pi*(2+cos(pi*x))*sin(pi*x)", .left = "1",
     .right = "-1", .exact = "cos(pi*x)"},
    {"hemker-2", "constant coefficients, layer at 1", .parameters = "eps=1e-3", .convection = "1",
     .reaction = "1+eps", .left = "1+exp(-(1+eps)/eps)", .right = "1+exp(-1)",
     .exact = "exp((1+eps)*(x-1)/eps)+exp(-x)"},
    {"hemker-3", "layer at 1, with a spike in the source", .parameters = "eps=1e-3,k=5*pi/12",
     .convection = "cos(k-x)", .reaction = "1",
     .source = "sin(k-x)*(1+eps+sin(k-x))-1+exp((x-1)/eps)*(1-2*sin((k-x)/2)^2/eps)",
     .left = "sin(k)+exp(-1/eps)", .right = "sin(k-1)+1", .exact = "sin(k-x)+exp((x-1)/eps)"},
};

const LaminaCollection LaminaCollectionHemker = {
    "P. P. N. de Groen and P. W. Hemker, Error bounds for exponentially fitted Galerkin "
    "methods applied to stiff two-point boundary value problems (1979)",
    hemker, PETSC_STATIC_ARRAY_LENGTH(hemker)};

static const LaminaGalleryEntry melenk[] = {
    {"melenk-1", "two reaction layers of width eps; source singular at -1.1",
     .parameters = "eps=1e-4,delta=0.1,beta=0.45", .domain = "-1,1", .diffusion = "eps^2", .reaction = "1",
     .source = "(delta+xl)^(-beta)"},
    {"melenk-2", "two reaction layers of width eps; source singular at -1.01",
     .parameters = "eps=1e-4,delta=0.01,beta=0.45", .domain = "-1,1", .diffusion = "eps^2", .reaction = "1",
     .source = "(delta+xl)^(-beta)"},
    {"melenk-3", "two reaction layers of width eps; source singular at -1.001",
     .parameters = "eps=1e-4,delta=0.001,beta=0.45", .domain = "-1,1", .diffusion = "eps^2", .reaction = "1",
     .source = "(delta+xl)^(-beta)"},
    {"melenk-4", "two reaction layers of width eps; source singular at -1",
     .parameters = "eps=1e-4,delta=0,beta=0.45", .domain = "-1,1", .diffusion = "eps^2", .reaction = "1",
     .source = "(delta+xl)^(-beta)"},
};

const LaminaCollection LaminaCollectionMelenk = {
    "J. M. Melenk, A note on robust exponential convergence of finite element methods for "
    "problems with boundary layers (1996)",
    melenk, PETSC_STATIC_ARRAY_LENGTH(melenk)};

static const LaminaGalleryEntry stojanovic[] = {
    {"stojanovic-1", "example 5.1: layer at 1; the closed form needs eps other than 1",
     .parameters = "eps=2^-6", .convection = "1", .source = "exp(x)",
     .exact = "(expm1(x)-expm1(1)*exp((x-1)/eps)*expm1(-x/eps)/expm1(-1/eps))/(1-eps)"},
    {"stojanovic-2", "example 5.2: variable convection, layer at 0", .parameters = "eps=2^-6",
     .convection = "-(1+x^2)", .source = "exp(x)+x^2", .left = "-1"},
    {"stojanovic-slope", "not in the paper: its schemes are of first order here", .parameters = "eps=2^-6",
     .convection = "-(1+x)", .right = "1"},
};

const LaminaCollection LaminaCollectionStojanovic = {
    "M. Stojanovic, A uniformly accurate finite elements method for singular perturbation "
    "problems (2002)",
    stojanovic, PETSC_STATIC_ARRAY_LENGTH(stojanovic)};

static const LaminaGalleryEntry grossmann[] = {
    {"grossmann-1", "degenerate diffusion, no small parameter", .diffusion = "sqrt(x)",
     .reaction = "1+sqrt(x)", .source = "3*pi/4*cos(pi*x/2)-pi^2/4*x*sin(pi*x/2)+(sqrt(x)+x)*(1-sin(pi*x/2))",
     .exact = "sqrt(x)*(1-sin(pi*x/2))"},
    {"grossmann-2", "degenerate diffusion eps^2 x^alpha, two layers", .parameters = "eps=1e-2,alpha=0.5",
     .diffusion = "eps^2*x^alpha", .reaction = "1+x^2", .source = "2+sin(2*pi*x)"},
};

const LaminaCollection LaminaCollectionGrossmann = {
    "C. Grossmann, L. Ludwig and H.-G. Roos, Layer-adapted methods for a singularly perturbed "
    "singular problem",
    grossmann, PETSC_STATIC_ARRAY_LENGTH(grossmann)};

static const LaminaGalleryEntry sun[] = {
    {"sun-1", "example 1: layer at 1", .parameters = "eps=1e-2,a=1+exp(-(1+eps)/eps),b=1+exp(-1)",
     .convection = "1", .reaction = "1+eps", .source = "(1+eps)*(a-b)*x-eps*a-b",
     .exact = "exp((1+eps)*(x-1)/eps)+exp(-x)-a+(a-b)*x"},
    {"sun-2", "example 2: nonlinear, and singular in floating point",
     .parameters = "eps=1e-2,a=1+exp(-(1+eps)/eps),b=1+exp(-1)", .convection = "1", .reaction = "1+eps",
     .source = "a-b-(1+eps)*(exp(-x)-u+exp(2*(1+eps)*(x-1)/eps)/(u+a-(a-b)*x-exp(-x)))",
     .exact = "exp((1+eps)*(x-1)/eps)+exp(-x)-a+(a-b)*x"},
    {"sun-cubic", "not in the paper: a well-posed stand-in for example 2",
     .parameters = "eps=1e-2,a=1+exp(-(1+eps)/eps),b=1+exp(-1)", .convection = "1", .reaction = "1+eps",
     .source = "(1+eps)*(a-b)*x-eps*a-b+(exp((1+eps)*(x-1)/eps)+exp(-x)-a+(a-b)*x)^3-u^3",
     .exact = "exp((1+eps)*(x-1)/eps)+exp(-x)-a+(a-b)*x"},
    {"sun-variable-up", "not in the paper: variable convection, rising layer", .parameters = "eps=1e-2",
     .convection = "1+x", .reaction = "1", .source = "(1+4*eps)*cos(2*x)-2*(1+x)*sin(2*x)",
     .left = "1+exp(-3/(2*eps))", .right = "cos(2)+1", .exact = "cos(2*x)+exp((x-1)*(3+x)/(2*eps))"},
    {"sun-variable-down", "not in the paper: variable convection, falling layer", .parameters = "eps=1e-2",
     .convection = "1+x", .reaction = "1", .source = "(1+4*eps)*cos(2*x)-2*(1+x)*sin(2*x)",
     .left = "1-exp(-3/(2*eps))", .right = "cos(2)-1", .exact = "cos(2*x)-exp((x-1)*(3+x)/(2*eps))"},
    {"sun-variable-down-mirrored", "not in the paper: the same with the layer at 0", .parameters = "eps=1e-2",
     .convection = "x-2", .reaction = "1", .source = "(1+4*eps)*cos(2*(1-x))-2*(2-x)*sin(2*(1-x))",
     .left = "cos(2)-1", .right = "1-exp(-3/(2*eps))", .exact = "cos(2*(1-x))-exp(-x*(4-x)/(2*eps))"},
    {"sun-reaction", "not in the paper: self-adjoint, two reaction layers",
     .parameters = "eps=1e-4,r=sqrt(eps)", .reaction = "1", .source = "(1-eps)*exp(x)",
     .exact = "exp(x)-(exp(-x/r)*expm1(2*(x-1)/r)+exp(1)*exp((x-1)/r)*expm1(-2*x/r))/expm1(-2/r)"},
};

const LaminaCollection LaminaCollectionSun = {"Sun Jia-chang, A semilinear finite element method (1983)", sun,
                                              PETSC_STATIC_ARRAY_LENGTH(sun)};
