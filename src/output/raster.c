/* The PNG is not compressed: each row is a stored block of the zlib stream (RFC 1950, 1951, 2083). */
#include "output/raster.h"
#include <stdint.h>

typedef struct {
  FILE *svg;
  uint32_t bits; /* that base 64 has yet to write */
  int bit_count;
  uint32_t crc, adler[2];
} Encoder;

static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

static void PutByte(Encoder *png, uint32_t byte)
{
  png->crc ^= byte & 255;
  for (int k = 0; k < 8; k++) png->crc = png->crc >> 1 ^ (png->crc & 1 ? 0xedb88320U : 0);
  png->bits = png->bits << 8 | (byte & 255);
  for (png->bit_count += 8; png->bit_count >= 6; png->bit_count -= 6)
    fputc(digits[png->bits >> (png->bit_count - 6) & 63], png->svg);
}

static void PutBytes(Encoder *png, const void *bytes, size_t count)
{
  for (size_t k = 0; k < count; k++) PutByte(png, ((const unsigned char *)bytes)[k]);
}

static void PutWord(Encoder *png, uint32_t word)
{
  for (int shift = 24; shift >= 0; shift -= 8) PutByte(png, word >> shift);
}

static void BeginChunk(Encoder *png, const char type[4], uint32_t size)
{
  PutWord(png, size);
  png->crc = UINT32_MAX;
  PutBytes(png, type, 4);
}

static void EndChunk(Encoder *png)
{
  PutWord(png, ~png->crc);
}

static void PutData(Encoder *png, unsigned char byte)
{
  PutByte(png, byte);
  png->adler[0] = (png->adler[0] + byte) % 65521;
  png->adler[1] = (png->adler[1] + png->adler[0]) % 65521;
}

static void PutPixels(Encoder *png, const LaminaRaster *raster)
{
  const uint32_t length = (uint32_t)raster->width + 1; /* with the filter's byte */

  BeginChunk(png, "IDAT", 6 + (uint32_t)raster->height * (5 + length));
  PutBytes(png, "\x78\x01", 2);
  for (int row = 0; row < raster->height; row++) {
    const uint32_t header[] = {row == raster->height - 1, length, length >> 8, ~length, ~length >> 8};
    for (int k = 0; k < 5; k++) PutByte(png, header[k]);
    PutData(png, 0);
    for (int i = 0; i < raster->width; i++) PutData(png, raster->pixels[row * raster->width + i]);
  }
  PutWord(png, png->adler[1] << 16 | png->adler[0]);
  EndChunk(png);
}

void LaminaCanvasRaster(FILE *svg, LaminaBox box, const LaminaRaster *raster)
{
  Encoder png = {.svg = svg, .adler = {1, 0}};

  fprintf(svg,
          "<image xmlns:xlink=\"http://www.w3.org/1999/xlink\" x=\"%.0f\" y=\"%.0f\" width=\"%.0f\" "
          "height=\"%.0f\" preserveAspectRatio=\"none\" xlink:href=\"data:image/png;base64,",
          box.left, box.top, box.width, box.height);
  PutBytes(&png, "\x89PNG\r\n\x1a\n", 8);
  BeginChunk(&png, "IHDR", 13);
  PutWord(&png, (uint32_t)raster->width);
  PutWord(&png, (uint32_t)raster->height);
  PutBytes(&png, "\x08\x03\0\0\0", 5); /* 8 bits a pixel, from a palette */
  EndChunk(&png);
  BeginChunk(&png, "PLTE", sizeof(raster->palette));
  PutBytes(&png, raster->palette, sizeof(raster->palette));
  EndChunk(&png);
  PutPixels(&png, raster);
  BeginChunk(&png, "IEND", 0);
  EndChunk(&png);
  if (png.bit_count)
    fprintf(svg, "%c%s", digits[png.bits << (6 - png.bit_count) & 63], png.bit_count == 2 ? "==" : "=");
  fputs("\"/>\n", svg);
}
