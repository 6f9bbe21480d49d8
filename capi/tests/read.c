/* Writes a page to standard output: its width and height, its pixels and its categories, with every number in the
 * machine's byte order. For a file that does not open, writes the code and the message to standard error instead. */

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <pxnt.h>

#define REQUIRE(condition) \
    do { \
        if (!(condition)) { \
            fprintf(stderr, "line %d: %s: %s\n", __LINE__, #condition, pxnt_last_error_message()); \
            exit(2); \
        } \
    } while (0)

int main(int argc, char** argv) {
    REQUIRE(argc == 2);
    REQUIRE(pxnt_open(NULL) == NULL && pxnt_last_error_code() == PXNT_ERROR_ARGUMENT);

    pxnt_file_t* file = pxnt_open(argv[1]);
    if (file == NULL) {
        fprintf(stderr, "%d %s\n", pxnt_last_error_code(), pxnt_last_error_message());
        return 1;
    }
    REQUIRE(pxnt_last_error_code() == PXNT_OK && *pxnt_last_error_message() == '\0');

    uint16_t size[2];
    REQUIRE(pxnt_get_dimensions(file, &size[0], &size[1]) == PXNT_OK);
    size_t count = (size_t)size[0] * size[1];
    uint8_t* pixels = malloc(count * 4 + 1);
    uint16_t* categories = malloc((count + 1) * sizeof *categories);
    REQUIRE(pixels != NULL && categories != NULL);
    pixels[count * 4] = 0xA5;
    categories[count] = 0xA5A5;
    REQUIRE(pxnt_get_pixels(file, pixels) == PXNT_OK && pixels[count * 4] == 0xA5);
    REQUIRE(pxnt_get_categories(file, categories) == PXNT_OK && categories[count] == 0xA5A5);

    REQUIRE(pxnt_get_dimensions(NULL, &size[0], &size[1]) == PXNT_ERROR_ARGUMENT);
    REQUIRE(pxnt_get_pixels(file, NULL) == PXNT_ERROR_ARGUMENT);
    REQUIRE(pxnt_get_categories(file, NULL) == PXNT_ERROR_ARGUMENT);
    pxnt_close(file);
    pxnt_close(NULL);

    uint8_t* again = malloc(count * 4);
    file = pxnt_open_with(argv[1], (uint64_t)8 << 30, (uint64_t)16 << 30, PXNT_OPEN_MAP | PXNT_OPEN_SKIP_CHECKSUMS);
    REQUIRE(again != NULL && pxnt_get_pixels(file, again) == PXNT_OK && memcmp(again, pixels, count * 4) == 0);
    pxnt_close(file);
    file = pxnt_open_with(argv[1], count * 4 - 1, 0, 0);
    REQUIRE((file == NULL ? pxnt_last_error_code() : pxnt_get_pixels(file, again)) == PXNT_ERROR_LIMIT);
    pxnt_close(file);
    free(again);

    REQUIRE(fwrite(size, sizeof size, 1, stdout) == 1);
    REQUIRE(fwrite(pixels, 4, count, stdout) == count);
    REQUIRE(fwrite(categories, sizeof *categories, count, stdout) == count);
    free(pixels);
    free(categories);
    return 0;
}
