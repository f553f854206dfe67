/* Lamina: singularly perturbed boundary value problems on PETSc and SLEPc.
     -div(diffusion grad u) + convection . grad u + reaction u = source(x, u, grad u) */
#ifndef LAMINA_H
#define LAMINA_H

#include <lamina/analysis.h>
#include <lamina/bakhvalov.h>
#include <lamina/base.h>
#include <lamina/bessel.h>
#include <lamina/bubble.h>
#include <lamina/disc.h>
#include <lamina/fitted.h>
#include <lamina/geometric.h>
#include <lamina/graded.h>
#include <lamina/graded_shishkin.h>
#include <lamina/input.h>
#include <lamina/mesh.h>
#include <lamina/output.h>
#include <lamina/plot.h>
#include <lamina/problem.h>
#include <lamina/shishkin.h>
#include <lamina/solution.h>
#include <lamina/solver.h>
#include <lamina/study.h>
#include <lamina/subset.h>
#include <lamina/three_element.h>

#endif
