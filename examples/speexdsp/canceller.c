// The echo canceller of speexdsp, as a program for --echo-control-a or --echo-control-b.
//
//     cc -O2 -o speex-canceller canceller.c -lspeexdsp
//     speex-canceller [TAIL_MS [suppress]]
//
// "suppress" adds speexdsp's residual echo suppressor, which delays what is sent by one more block.
// The samples are little-endian, so a big-endian machine would have to swap their bytes.
#include <speex/speex_echo.h>
#include <speex/speex_preprocess.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { BLOCK = 80 };

int main(int argc, char **argv) {
    int rate_hz = 8000, tail_ms = argc > 1 ? atoi(argv[1]) : 30, suppress = argc > 2;
    if (tail_ms < 10 || tail_ms > 1000 || (suppress && strcmp(argv[2], "suppress") != 0)) {
        fprintf(stderr, "usage: %s [TAIL_MS [suppress]], with a tail of 10 to 1000 ms\n", argv[0]);
        return 2;
    }
    SpeexEchoState *canceller = speex_echo_state_init(BLOCK, tail_ms * rate_hz / 1000);
    speex_echo_ctl(canceller, SPEEX_ECHO_SET_SAMPLING_RATE, &rate_hz);
    SpeexPreprocessState *suppressor = speex_preprocess_state_init(BLOCK, rate_hz);
    speex_preprocess_ctl(suppressor, SPEEX_PREPROCESS_SET_ECHO_STATE, canceller);

    spx_int16_t pairs[BLOCK][2], received[BLOCK], near[BLOCK], send[BLOCK];
    while (fread(pairs, sizeof pairs, 1, stdin) == 1) {
        for (int i = 0; i < BLOCK; i++) {
            received[i] = pairs[i][0];
            near[i] = pairs[i][1];
        }
        speex_echo_cancellation(canceller, near, received, send);
        if (suppress) {
            speex_preprocess_run(suppressor, send);
        }
        fwrite(send, sizeof send, 1, stdout);
        fflush(stdout); // the simulator waits for each answer
    }
    return 0;
}
