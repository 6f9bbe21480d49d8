/* libpxnt reads PXNT pages. Link with -lpxnt.
 *
 * An open page never changes, so several threads may read one at once. Each thread has a last error of its own. */

#ifndef PXNT_H
#define PXNT_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* What a function returns. The codes from 1000 on are those of the PXNT specification. */
enum {
    PXNT_OK = 0,
    PXNT_ERROR_ARGUMENT = 1, /* A pointer is null, a flag is unknown or, on Windows, the file name is not UTF-8. */
    PXNT_ERROR_IO = 2,       /* The file cannot be read. */
    PXNT_ERROR_LIMIT = 3,    /* The page needs more memory than the limits allow. */
    PXNT_ERROR_INTERNAL = 4, /* A fault in the library. */
    PXNT_ERROR_INVALID_MAGIC = 1000,
    PXNT_ERROR_UNSUPPORTED_VERSION = 1001,
    PXNT_ERROR_CHECKSUM_MISMATCH = 1002,
    PXNT_ERROR_INVALID_DIMENSIONS = 1003,
    PXNT_ERROR_TRUNCATED_FILE = 1004,
    PXNT_ERROR_INVALID_COMPRESSION = 1005,
    PXNT_ERROR_SECTION_OVERFLOW = 1006
};

/* An open page. */
typedef struct pxnt_file pxnt_file_t;

/* Reads and checks a whole file, which is not needed afterwards. Gives NULL on an error. The planes are held as they
 * are stored, and decoded each time they are asked for. It is pxnt_open_with(filename, 0, 0, PXNT_OPEN_CHECK_PLANES). */
pxnt_file_t* pxnt_open(const char* filename);

/* The flags of pxnt_open_with, which can be combined with |. */
enum {
    PXNT_OPEN_CHECK_PLANES = 1,   /* Decode the planes once now, so that a damaged one is an error of this call. */
    PXNT_OPEN_SKIP_CHECKSUMS = 2, /* Do not compare the CRCs, which cover every byte. */
    PXNT_OPEN_MAP = 4             /* On Unix, map a file of 4 MiB or more. Nothing may change it in place while it is open. */
};

/* Opens a file without decoding a plane until it is asked for, so a damaged plane is an error of its pxnt_get function.
 * max_plane bounds the bytes of one decoded plane, and of the page as RGBA; 0 stands for 1 GiB. max_total bounds all
 * that is decoded; 0 stands for 2 GiB. With PXNT_OPEN_MAP | PXNT_OPEN_SKIP_CHECKSUMS a plane is not even read from the
 * disk until then. Gives NULL on an error. */
pxnt_file_t* pxnt_open_with(const char* filename, uint64_t max_plane, uint64_t max_total, uint32_t flags);

/* Gives the size in pixels. Neither is 0. */
int pxnt_get_dimensions(pxnt_file_t* file, uint16_t* width, uint16_t* height);

/* Fills (size_t)width * height * 4 bytes with R, G, B and straight A, in rows from the top, whatever the file's own
 * pixel format. */
int pxnt_get_pixels(pxnt_file_t* file, uint8_t* buffer);

/* Fills (size_t)width * height numbers with the ID of each pixel's category, or 0 for none, in rows from the top. */
int pxnt_get_categories(pxnt_file_t* file, uint16_t* buffer);

/* Frees a page. Like free(), it does nothing with NULL, and it leaves the last error alone. */
void pxnt_close(pxnt_file_t* file);

/* The code of this thread's last call to a pxnt_open or pxnt_get function: PXNT_OK if it succeeded. A call that fails
 * writes nothing through its pointers. */
int pxnt_last_error_code(void);

/* What went wrong in that call and where, in UTF-8, or "" if nothing did. It is never NULL. The library owns the text,
 * which lasts until this thread's next such call. */
const char* pxnt_last_error_message(void);

#ifdef __cplusplus
}
#endif

#endif
