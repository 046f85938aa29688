// Two of spandsp's modems at the ends of "simulate pipe". Standard output is what they say, and
// standard input what they hear. The result goes to standard error, as JSON.
//
//	cc -o modems modems.c -lspandsp -ltiff
//	modems v22bis|v17|fax
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <tiffio.h>

#include <spandsp.h>

enum { A, B, BLOCK = 160, BLOCKS_A_SECOND = 50 };

static int16_t said[2][BLOCK], heard[2][BLOCK];

// exchange sends a block, and waits for its answer.
static void exchange(void) {
    int16_t frames[BLOCK][2];
    for (int i = 0; i < BLOCK; i++)
        frames[i][A] = said[A][i], frames[i][B] = said[B][i];
    if (fwrite(frames, sizeof frames, 1, stdout) != 1 || fflush(stdout) || fread(frames, sizeof frames, 1, stdin) != 1) {
        fputs("the pipe closed\n", stderr);
        exit(1);
    }
    for (int i = 0; i < BLOCK; i++)
        heard[A][i] = frames[i][A], heard[B][i] = frames[i][B];
    memset(said, 0, sizeof said);
}

// A stream is the random bits that cross in one direction.
enum { MOST_BITS = 400000 };
typedef struct {
    char sent[MOST_BITS], received[MOST_BITS];
    int n_sent, n_received;
} stream;
static stream from[2];

static int get_bit(void *data) {
    stream *s = data;
    return s->n_sent < MOST_BITS ? s->sent[s->n_sent++] = random() & 1 : 1;
}

static void put_bit(void *data, int bit) {
    stream *s = data;
    if (bit >= 0 && s->n_received < MOST_BITS) // the others report the modem's status
        s->received[s->n_received++] = bit;
}

// errors counts those of the first bits sent that were wrong or missing, wherever they begin.
static int errors(const stream *s, int bits) {
    int least = bits;
    for (int start = 0; start < 4000 && s->n_sent >= bits; start++) {
        int wrong = 0;
        for (int i = 0; i < bits && wrong < least; i++)
            wrong += start + i >= s->n_received || s->received[start + i] != s->sent[i];
        least = wrong;
    }
    return least;
}

static void report(int bit_rate, int bits, int wrong) {
    fprintf(stderr, "{\"bit_rate\": %d, \"bits\": %d, \"errors\": %d}\n", bit_rate, bits, wrong);
}

static void v22bis(void) {
    // B answers with the tone of V.25, whose phase reversals disable echo cancellers.
    modem_connect_tones_tx_state_t *tone = modem_connect_tones_tx_init(NULL, MODEM_CONNECT_TONES_ANS_PR);
    for (int i = 0; i < 3 * BLOCKS_A_SECOND; i++) {
        modem_connect_tones_tx(tone, said[B], BLOCK);
        exchange();
    }
    v22bis_state_t *modem[2];
    for (int end = A; end <= B; end++)
        modem[end] = v22bis_init(NULL, 2400, V22BIS_GUARD_TONE_NONE, end == A, get_bit, &from[end], put_bit, &from[!end]);
    for (int i = 0; i < 15 * BLOCKS_A_SECOND; i++) {
        for (int end = A; end <= B; end++)
            v22bis_tx(modem[end], said[end], BLOCK);
        exchange();
        for (int end = A; end <= B; end++)
            v22bis_rx(modem[end], heard[end], BLOCK);
    }
    const int bits = 24000;
    report(v22bis_get_current_bit_rate(modem[A]), 2 * bits, errors(&from[A], bits) + errors(&from[B], bits));
}

static void v17(void) {
    v17_tx_state_t *sender = v17_tx_init(NULL, 14400, 0, get_bit, &from[A]);
    v17_rx_state_t *receiver = v17_rx_init(NULL, 14400, put_bit, &from[A]);
    for (int i = 0; i < 13 * BLOCKS_A_SECOND; i++) {
        v17_tx(sender, said[A], BLOCK);
        exchange();
        v17_rx(receiver, heard[B], BLOCK);
    }
    const int bits = 144000;
    report(14400, bits, errors(&from[A], bits));
}

// The page is A4 at standard resolution, with blocks of several widths.
enum { WIDTH = 1728, ROWS = 1143 };

static uint8_t page_octet(int row, int column) { return (row / 40 + column / (14 + row / 150)) % 3 ? 0 : 0xff >> row % 8; }

static void write_page(const char *path) {
    TIFF *file = TIFFOpen(path, "w");
    TIFFSetField(file, TIFFTAG_IMAGEWIDTH, WIDTH);
    TIFFSetField(file, TIFFTAG_IMAGELENGTH, ROWS);
    TIFFSetField(file, TIFFTAG_BITSPERSAMPLE, 1);
    TIFFSetField(file, TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISWHITE);
    TIFFSetField(file, TIFFTAG_RESOLUTIONUNIT, RESUNIT_INCH);
    TIFFSetField(file, TIFFTAG_XRESOLUTION, 204.0);
    TIFFSetField(file, TIFFTAG_YRESOLUTION, 98.0);
    for (int row = 0; row < ROWS; row++) {
        uint8_t octets[WIDTH / 8];
        for (int i = 0; i < WIDTH / 8; i++)
            octets[i] = page_octet(row, i);
        TIFFWriteScanline(file, octets, row, 0);
    }
    TIFFClose(file);
}

static int wrong_pixels(const char *path) {
    TIFF *file = TIFFOpen(path, "r");
    int wrong = WIDTH * ROWS;
    uint8_t octets[WIDTH / 8];
    for (int row = 0; file && TIFFScanlineSize(file) == sizeof octets && row < ROWS && TIFFReadScanline(file, octets, row, 0) > 0; row++)
        for (int i = 0; i < WIDTH / 8; i++)
            wrong -= 8 - __builtin_popcount(octets[i] ^ page_octet(row, i));
    return wrong;
}

static void fax(void) {
    TIFFSetErrorHandler(NULL);
    write_page("sent.tif");
    fax_state_t *machine[2];
    t30_state_t *t30[2];
    for (int end = A; end <= B; end++) {
        machine[end] = fax_init(NULL, end == A);
        t30[end] = fax_get_t30_state(machine[end]);
        t30_set_supported_modems(t30[end], T30_SUPPORT_V27TER | T30_SUPPORT_V29 | T30_SUPPORT_V17);
        t30_set_ecm_capability(t30[end], 0); // so that every error shows
    }
    t30_set_tx_file(t30[A], "sent.tif", -1, -1);
    t30_set_rx_file(t30[B], "received.tif", -1);
    for (int i = 0; i < 120 * BLOCKS_A_SECOND && (t30_call_active(t30[A]) || t30_call_active(t30[B])); i++) {
        for (int end = A; end <= B; end++)
            fax_tx(machine[end], said[end], BLOCK);
        exchange();
        for (int end = A; end <= B; end++)
            fax_rx(machine[end], heard[end], BLOCK);
    }
    t30_stats_t sent;
    t30_get_transfer_statistics(t30[A], &sent);
    int confirmed = sent.current_status == T30_ERR_OK && sent.pages_tx == 1;
    fax_free(machine[B]);
    report(sent.bit_rate, WIDTH * ROWS, confirmed ? wrong_pixels("received.tif") : WIDTH * ROWS);
}

int main(int argc, char **argv) {
    const char *mode = argc == 2 ? argv[1] : "";
    if (!strcmp(mode, "v22bis"))
        v22bis();
    else if (!strcmp(mode, "v17"))
        v17();
    else if (!strcmp(mode, "fax"))
        fax();
    else
        return fputs("use v22bis, v17 or fax\n", stderr), 2;
    return 0;
}
