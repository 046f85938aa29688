package command

import (
	"bytes"
	"io"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines/internal/files/audio"
)

// A pipeProcess is the real program, and our ends of its two streams.
type pipeProcess struct {
	*process
	spoken io.WriteCloser
	heard  io.ReadCloser
}

func startPipe(t *testing.T, args string) pipeProcess {
	t.Helper()
	p := newProcess(t, "", "pipe "+args)
	spoken, errIn := p.StdinPipe()
	heard, errOut := p.StdoutPipe()
	if errIn != nil || errOut != nil {
		t.Fatal(errIn, errOut)
	}
	p.start(t)
	return pipeProcess{p, spoken, heard}
}

// exchange writes everything before it reads anything.
func (p pipeProcess) exchange(t *testing.T, spoken []byte, answerBytes int) []byte {
	t.Helper()
	heard := make([]byte, answerBytes)
	_, err := p.spoken.Write(spoken)
	if err == nil {
		_, err = io.ReadFull(p.heard, heard)
	}
	if err != nil {
		t.Fatalf("%v: status %d: %s", err, p.status(t), &p.errors)
	}
	return heard
}

func TestPipeGivesTheSamplesOfCallInLockStep(t *testing.T) {
	t.Chdir(t.TempDir())
	saveScratch(t, "s.toml", `system = "group"
b = { balance = "150", echo_control = "canceller" }
route.crosstalk_db = 20
talker = [{ system = "other", channel = "call", file = "builtin:neighbour" }]
event = [{ at_s = 0.0123, set = { "circuit.loss_db" = 3 } }, { at_s = 0.7, set = { "a.balance" = "600" } }]`)
	random := rand.New(rand.NewPCG(1, 2))
	for _, c := range []struct {
		samples string
		coder   audio.Coder
		frames  int
	}{
		{"f32le", audio.F32LE, 48000}, // whose last block is more than the system's pipes hold
		{"s16le", audio.S16LE, 8000}, {"alaw", audio.ALaw, 8000}, {"ulaw", audio.MuLaw, 8000},
	} {
		var spoken, want []byte
		var voices [2][]byte
		for i := range 2 * c.frames {
			sample, _ := c.coder.Encode(nil, []float32{0.05 * float32(random.NormFloat64())})
			spoken, voices[i%2] = append(spoken, sample...), append(voices[i%2], sample...)
		}
		saveScratch(t, "a.raw", string(voices[0]))
		saveScratch(t, "b.raw", string(voices[1]))
		mustRunLine(t, "call s.toml --no-report --a a.raw --b b.raw --raw "+c.samples+":8000")
		a, _ := loadRecording(t, "out/a.wav")
		b, _ := loadRecording(t, "out/b.wav")
		for i := range c.frames {
			want, _ = c.coder.Encode(want, []float32{a[i], b[i]})
		}

		p := startPipe(t, "s.toml --samples "+c.samples)
		var got []byte
		frameBytes, sent := 2*c.coder.Bytes(), 0
		for size := 1; sent < len(spoken); size++ { // so that blocks end at every place in a frame
			if size > 150 {
				size = len(spoken) - sent
			}
			block := spoken[sent : sent+size]
			sent += size
			got = append(got, p.exchange(t, block, sent-sent%frameBytes-len(got))...)
		}
		if !bytes.Equal(got, want) {
			t.Errorf("%s: the samples are not those of call", c.samples)
		}
		p.exchange(t, []byte{0}, 0)
		p.spoken.Close()
		if rest, _ := io.ReadAll(p.heard); len(rest) > 0 || p.status(t) != statusDone || p.errors.Len() > 0 {
			t.Errorf("%s: after a part of a frame: %d bytes, status %d: %s", c.samples, len(rest), p.status(t), &p.errors)
		}
	}
}

func TestPipeEnds(t *testing.T) {
	frame := make([]byte, 8)
	for _, c := range []struct {
		name   string
		end    func(pipeProcess)
		status int
		says   string
	}{
		{"its reader closes", func(p pipeProcess) { p.heard.Close(); p.exchange(t, frame, 0) }, statusDone, ""},
		{"Ctrl-C", func(p pipeProcess) { _ = p.Process.Signal(os.Interrupt) }, statusInterrupted, "interrupted"},
		{"NaN", func(p pipeProcess) { p.exchange(t, []byte("\x00\x00\x00\x00\xff\xff\xff\xff"), 0) }, statusBadInput, "sample 1 of what B says"},
	} {
		p := startPipe(t, "--system group --samples f32le")
		p.exchange(t, frame, len(frame))
		c.end(p)
		if status, said := p.status(t), p.errors.String(); status != c.status || !strings.Contains(said, c.says) || c.says == "" && said != "" {
			t.Errorf("%s: status %d: %s", c.name, status, said)
		}
	}
}

func TestPipeRefusesWhatWouldSpoilItsStreams(t *testing.T) {
	t.Chdir(t.TempDir())
	saveScratch(t, "s.toml", "seed = 2")
	for args, want := range map[string]string{"-": "name a file", "--json": "leave out", "--samples s8": "use s16le", "--tap line.ab": "only voice"} {
		if status, _, said := runLine(t, "pipe --system group "+args); status != statusBadInput || !strings.Contains(said, want) {
			t.Errorf("%s: status %d: %s", args, status, said)
		}
	}
	if p := newProcess(t, "exec <s.toml >>s.toml", "pipe"); p.status(t) != statusBadInput {
		t.Errorf("it appends to its own input: %s", &p.errors)
	}
}

func TestPipeHoldsEveryCallInAFrame(t *testing.T) {
	const frames, parties = 4000, 6
	saveTwoFurtherCalls(t)
	const scenario = "job/calls.toml --set a.speech_dbm0=off"
	mustRunLine(t, "call --no-report --seconds 0.5 --a tone.wav "+scenario)
	var want []float32
	for _, name := range []string{"a", "b", "calls/6/a", "calls/6/b", "calls/2/a", "calls/2/b"} {
		heard, _ := loadRecording(t, "out/"+name+".wav")
		want = append(want, heard...)
	}

	// The last party's recording now comes through the pipe.
	tone, _ := loadRecording(t, "tone.wav")
	high, _ := loadRecording(t, "job/high.wav")
	said := make([]float32, frames*parties)
	for i := range frames {
		said[i*parties], said[i*parties+5] = tone[i], high[i]
	}
	spoken, _ := audio.F32LE.Encode(nil, said)
	p := startPipe(t, scenario+" --samples f32le --set call.2.b_file=")
	for i, got := range audio.F32LE.Decode(nil, p.exchange(t, spoken, len(spoken))) {
		if got != want[i%parties*frames+i/parties] {
			t.Fatalf("sample %d of party %d is not that of call", i/parties, i%parties)
		}
	}
}

func TestPipeAddsItsTapsToEachAnswer(t *testing.T) {
	t.Chdir(t.TempDir())
	saveScratch(t, "s.toml", `system = "g322-12"
section = [{ length_km = 20, station = "group" }, { length_km = 900 }]
event = [{ at_s = 0.0123, set = { "route.drive_db" = 3 } }]`)
	const frames = 1275 // 1 + 2 + ... + 50
	names := []string{"a", "b", "b.hybrid", "b.receive@station.1", "channel.2", "a.receive@station.1", "b.hybrid"}
	args := "s.toml --tap " + strings.Join(names[2:], ",")
	mustRunLine(t, "call --no-report --seconds 0.2 "+args)

	p := startPipe(t, args+" --samples f32le")
	var got []float32
	for size := 1; len(got) < frames*len(names); size++ {
		got = audio.F32LE.Decode(got, p.exchange(t, make([]byte, size*2*4), size*len(names)*4))
	}
	for column, name := range names {
		want, _ := loadRecording(t, "out/"+name+".wav")
		for i := range frames {
			if got[i*len(names)+column] != want[i] || slices.Max(want) == 0 {
				t.Fatalf("sample %d of %s is not that of call, or it is silent", i, name)
			}
		}
	}
}
