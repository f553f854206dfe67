/* The gallery's problems, written as their options would be. NULL stands for the default. */
#ifndef LAMINA_SRC_GALLERY_H
#define LAMINA_SRC_GALLERY_H

#include "base/base.h"

typedef struct {
  const char *name, *summary;
  const char *parameters, *domain, *diffusion, *convection, *reaction, *source, *left, *right, *exact;
} LaminaGalleryEntry;

typedef struct {
  const char *origin;
  const LaminaGalleryEntry *entries;
  size_t count;
} LaminaCollection;

extern const LaminaCollection LaminaCollectionHemker, LaminaCollectionMelenk, LaminaCollectionStojanovic,
    LaminaCollectionGrossmann, LaminaCollectionSun, LaminaCollectionTestSet, LaminaCollectionPlane;

#endif
