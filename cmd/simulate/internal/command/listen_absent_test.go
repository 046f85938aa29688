//go:build !portaudio

package command

import "testing"

func TestListenWithoutPortAudioSaysWhatToDo(t *testing.T) {
	expectLiveRefusal(t, "-tags portaudio", "listen")
	expectLiveRefusal(t, "simulate serve", "listen", "--devices")
}
