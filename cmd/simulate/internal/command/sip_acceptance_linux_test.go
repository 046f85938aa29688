//go:build acceptance

package command

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines/internal/files/audio"
	"github.com/longlines-fdm/longlines/measure"
)

// sipScenario has an echo at B alone, and turns B's voice down.
const sipScenario = "echo --system group --set traffic.load=none --set a.termination=four-wire --set b.set_slr_db=40"

// A sipProcess is the real program, answering on a free port of loopback.
type sipProcess struct {
	sipResult
	process *process
	logged  *bufio.Scanner
}

func startSIP(t *testing.T, scenario string) sipProcess {
	t.Helper()
	p := newProcess(t, "", "sip --json --threads 1 --addr :0 "+scenario)
	p.Stderr = nil
	out, errOut := p.StdoutPipe()
	logged, errLog := p.StderrPipe()
	if err := errors.Join(errOut, errLog); err != nil {
		t.Fatal(err)
	}
	p.start(t)
	s := sipProcess{process: p, logged: bufio.NewScanner(logged)}
	if err := json.NewDecoder(out).Decode(&s.sipResult); err != nil || !strings.HasPrefix(s.URI, "sip:line@127.0.0.1:") {
		t.Fatalf("%+v, %v", s.sipResult, err)
	}
	return s
}

func (s sipProcess) stop(t *testing.T) {
	t.Helper()
	_ = s.process.Process.Signal(os.Interrupt)
	if status := s.process.status(t); status != statusInterrupted {
		t.Errorf("status %d after Ctrl-C", status)
	}
}

func (s sipProcess) await(t *testing.T, text string) {
	t.Helper()
	for s.logged.Scan() {
		t.Log(s.logged.Text())
		if strings.Contains(s.logged.Text(), text) {
			return
		}
	}
	t.Fatalf("the log never says %q", text)
}

// A baresip dials, says a file, and hangs up at its end. It records what it sends and hears.
type baresip struct{ *exec.Cmd }

func (s sipProcess) dial(t *testing.T, codec string, said []float32) baresip {
	t.Helper()
	dir := t.TempDir()
	saveScratch(t, filepath.Join(dir, "accounts"), "<sip:me@127.0.0.1>;regint=0;audio_codecs="+codec+"\n")
	saveScratch(t, filepath.Join(dir, "config"), `sip_listen 127.0.0.1:0
net_interface 127.0.0.1
module_path /usr/lib/baresip/modules
module g711.so
module gsm.so
module aufile.so
module aubridge.so
module sndfile.so
module_app account.so
module_app menu.so
audio_source aufile,said.wav
audio_player aubridge,nobody
audio_alert aubridge,nobody
snd_path .
`)
	samples, _ := audio.S16LE.Encode(nil, said)
	sox := exec.CommandContext(t.Context(), "sox", "-t", "s16", "-r", "8000", "-c", "1", "-", "said.wav")
	sox.Dir, sox.Stdin = dir, bytes.NewReader(samples)
	b := baresip{exec.CommandContext(t.Context(), "baresip", "-f", ".", "-e", "/dial "+s.URI)}
	b.Dir = dir
	if err := errors.Join(sox.Run(), b.Start()); err != nil {
		t.Fatalf("%v (this test needs the Debian packages baresip-core and sox)", err)
	}
	t.Cleanup(func() { _ = b.Wait() })
	return b
}

// quit returns the records of a call that has ended.
func (b baresip) quit(t *testing.T) (sent, heard []float32) {
	t.Helper()
	if err := errors.Join(b.Process.Signal(os.Interrupt), b.Wait()); err != nil {
		t.Fatal(err)
	}
	records, _ := filepath.Glob(filepath.Join(b.Dir, "dump-*.wav"))
	if len(records) != 2 {
		t.Fatalf("baresip has recorded %q", records)
	}
	heard, _ = loadRecording(t, records[0])
	sent, _ = loadRecording(t, records[1])
	return sent, heard
}

const pipFrames = 800

// pips returns some seconds of silence, with a pip at the start of the given ones.
func pips(hz float64, seconds int, at ...int) []float32 {
	sound := make([]float32, 8000*seconds)
	for _, second := range at {
		for i := range pipFrames {
			sound[8000*second+i] = float32(0.2 * math.Sin(2*math.Pi*hz*float64(i)/8000))
		}
	}
	return sound
}

// findPip returns the level and the start of the strongest pip of a frequency.
func findPip(sound []float32, hz float64) (db, ms float64) {
	turned := func(i int) complex128 { return cmplx.Rect(float64(sound[i]), 2*math.Pi*hz*float64(i)/8000) }
	var sum complex128
	var most float64
	for i := range sound {
		sum += turned(i)
		if i >= pipFrames {
			sum -= turned(i - pipFrames)
		}
		if cmplx.Abs(sum) > most {
			most, ms = cmplx.Abs(sum), float64(i+1-pipFrames)/8
		}
	}
	return 20 * math.Log10(most/pipFrames), ms
}

// tryThrice allows for a busy machine, on which real telephones lose packets.
func tryThrice(t *testing.T, call func() error) {
	t.Helper()
	for range 3 {
		err := call()
		if err == nil {
			return
		}
		t.Log(err)
	}
	t.Error("three calls have failed")
}

func measureEcho(t *testing.T, scenario string) (echo measure.EchoResult) {
	t.Helper()
	if err := json.Unmarshal([]byte(mustRunLine(t, "measure echo --json "+scenario)), &echo); err != nil {
		t.Fatal(err)
	}
	return echo
}

func TestBaresipFindsItsEcho(t *testing.T) {
	t.Parallel()
	for codec, scenario := range map[string]string{"PCMA": sipScenario, "PCMU": sipScenario + " --set route.extra_delay_ms=0"} {
		echo, s := measureEcho(t, scenario), startSIP(t, scenario)
		defer s.stop(t)
		const packetMs = 20 // which a file, unlike a microphone, does not take to fill one
		wantDB, wantMs := echo.LossABDB+echo.EchoLossDB+echo.LossBADB, echo.RoundTripMs+s.AddedMs-packetMs
		tryThrice(t, func() error {
			phone := s.dial(t, codec, pips(1020, 2, 1))
			s.await(t, "hung up")
			sent, heard := phone.quit(t)
			sentDB, sentMs := findPip(sent, 1020)
			heardDB, heardMs := findPip(heard, 1020)
			lossDB, delayMs := sentDB-heardDB, heardMs-sentMs
			t.Logf("%s: %.2f dB and %.1f ms, for %.2f dB and %.1f ms", codec, lossDB, delayMs, wantDB, wantMs)
			// Each record begins with its first packet, so the two may be a packet apart.
			if math.Abs(lossDB-wantDB) > 0.5 || math.Abs(delayMs-wantMs) > packetMs+1 {
				return errors.New("want them within 0.5 dB and a packet")
			}
			return nil
		})
	}
}

func TestTwoBaresipsHearEachOther(t *testing.T) {
	t.Parallel()
	const scenario = sipScenario + " --set b.termination=four-wire --set circuit.loss_db=6"
	echo, s := measureEcho(t, scenario), startSIP(t, scenario)
	defer s.stop(t)
	tryThrice(t, func() error {
		a := s.dial(t, "PCMA", pips(800, 4, 1, 2, 3))
		s.await(t, "A is 127")
		b := s.dial(t, "PCMU", pips(1200, 4, 1, 2, 3))
		s.await(t, "hung up")
		s.await(t, "hung up")
		sentA, heardA := a.quit(t)
		sentB, heardB := b.quit(t)
		lossDB := func(sent, heard []float32, hz float64) float64 {
			sentDB, _ := findPip(sent, hz)
			heardDB, _ := findPip(heard, hz)
			return sentDB - heardDB
		}
		ab, ba := lossDB(sentA, heardB, 800), lossDB(sentB, heardA, 1200)
		t.Logf("%.2f dB from A and %.2f dB from B, for %.2f and %.2f", ab, ba, echo.LossABDB, echo.LossBADB)
		if math.Abs(ab-echo.LossABDB) > 0.5 || math.Abs(ba-echo.LossBADB) > 0.5 {
			return errors.New("want them within 0.5 dB")
		}
		return nil
	})
}

func TestBaresipIsServedAfterBadCallers(t *testing.T) {
	t.Parallel()
	s := startSIP(t, sipScenario)
	defer s.stop(t)
	s.dial(t, "GSM", pips(1020, 1))
	s.await(t, "no unencrypted G.711")

	socket, err := new(net.Dialer).DialContext(t.Context(), "udp", strings.TrimPrefix(s.URI, "sip:line@"))
	if err != nil {
		t.Fatal(err)
	}
	defer socket.Close()
	fmt.Fprintf(socket, "INVITE %s SIP/2.0\r\nCSeq: many\r\nContent-Length: -1\r\n\r\n", s.URI)

	phone := s.dial(t, "PCMA", pips(1020, 60))
	s.await(t, "A is 127")
	if err := phone.Process.Kill(); err != nil {
		t.Fatal(err)
	}
	s.await(t, "has vanished")
	s.dial(t, "PCMA", pips(1020, 1))
	s.await(t, "A is 127")
}

func TestBaresipsOnNeighbouringChannelsOverhearEachOther(t *testing.T) {
	t.Parallel()
	const ratioDB = 25
	scenario := fmt.Sprint(sipScenario, " --set b.termination=four-wire --set faults.group_crosstalk_db=", ratioDB)
	s := startSIP(t, scenario+" --calls 2")
	defer s.stop(t)
	if len(s.Channels) != 2 || s.Channels[1] != s.Channels[0]+1 {
		t.Fatalf("the circuits are on the channels %v", s.Channels)
	}
	ring := func(name, end string, channel int, said []float32) baresip {
		named := s
		named.URI = strings.Replace(s.URI, "line@", name+"@", 1)
		phone := named.dial(t, "PCMA", said)
		s.await(t, fmt.Sprintf("On channel %d, %s is 127", channel, end))
		return phone
	}

	tryThrice(t, func() error {
		// The pips come a second apart, since the clicks of a loud one would be read as part of a faint one.
		tonesHz := []float64{820, 1220}
		phones := []baresip{
			ring("one", "A", s.Channels[0], pips(tonesHz[0], 5, 2)),
			ring("two", "A", s.Channels[1], pips(tonesHz[1], 5, 3)),
			ring("one", "B", s.Channels[0], pips(0, 4)),
			ring("two", "B", s.Channels[1], pips(0, 4)),
		}
		for range phones {
			s.await(t, "hung up")
		}
		heard := make([][]float32, len(phones))
		for i, phone := range phones {
			_, heard[i] = phone.quit(t)
		}

		for call, hz := range tonesHz {
			wantedDB, _ := findPip(heard[2+call], hz)
			overheardDB, _ := findPip(heard[3-call], hz)
			t.Logf("call %d is overheard %.2f dB down", call+1, wantedDB-overheardDB)
			if math.Abs(wantedDB-overheardDB-ratioDB) > 0.5 {
				return fmt.Errorf("want %d dB within 0.5", ratioDB)
			}
		}
		return nil
	})
}
