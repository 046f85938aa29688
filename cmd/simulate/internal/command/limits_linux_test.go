package command

import (
	"encoding/binary"
	"fmt"
	"os"
	"strings"
	"testing"
)

// refusalCaps are one second of processor time and 200 MB, of which the Go runtime maps about half.
const refusalCaps = "ulimit -t 1 && ulimit -d 200000 || exit 99"

func TestLimitsRefuseQuicklyInLittleMemory(t *testing.T) {
	t.Chdir(t.TempDir())
	fastWAV, _ := binary.Append([]byte("RIFF\x28\x00\x00\x00WAVEfmt "), binary.LittleEndian, []uint32{16, 0x10001, 2e9, 4e9, 0x100002})
	for name, text := range map[string]string{
		"sections.toml":  strings.Repeat("[[section]]\nlength_km = 1\n", 101),
		"stations.toml":  "system = 10800\n" + strings.Repeat("[[section]]\nlength_km = 1\nstation = 'channel'\n", 100),
		"long.toml":      strings.Repeat("[[section]]\nlength_km = 13000\n", 2),
		"talkers.toml":   strings.Repeat("[[talker]]\nchannel = 1\nfile = 'builtin:a'\n", 501),
		"events.toml":    strings.Repeat("[[event]]\nat_s = 1\nset = { 'b.set' = 'open' }\n", 10_001),
		"deep.toml":      "a = " + strings.Repeat("[", 1e5),
		"tables.toml":    "a = " + strings.Repeat("{a=", 17) + "1" + strings.Repeat("}", 17),
		"dotted.toml":    strings.Repeat("a.", 1e5) + "a = 1",
		"values.toml":    "a = [" + strings.Repeat("1,", 5e5) + "]",
		"wide.toml":      "like = 960\n[line]\nholds = [{ block = 'supergroup', carrier_khz = 1116, count = 20000, step_khz = 248 }]",
		"high.toml":      "like = 960\n[line]\nholds = [{ block = 'supergroup', carrier_khz = 1e7 }]",
		"taps.txt":       strings.Repeat("0.5\n", 258),
		"many-taps.txt":  strings.Repeat("1\n", 5e5),
		"sections.txt":   strings.Repeat("1 0 0 1 0 0\n", 65),
		"bands.csv":      "from_hz,to_hz,max_db\n" + strings.Repeat("1,2,3\n", 170_000),
		"deep-mask.toml": "[[band]]\nname = " + strings.Repeat("[", 1e5),
		"deep.json":      strings.Repeat("[", 1e6),
		"points.json":    `{"responses":[` + strings.Repeat("{},", 3e6) + "{}]}",
		"fast.wav":       string(fastWAV) + "data\x04\x00\x00\x00\x01\x00\x01\x00",
	} {
		saveScratch(t, name, text)
	}
	saveScratch(t, "huge.json", "")
	if err := os.Truncate("huge.json", 64<<20+1); err != nil {
		t.Fatal(err)
	}
	taps := "call"
	for n := range 1001 {
		taps += fmt.Sprint(" --tap channel.", n+1)
	}
	const (
		largest = "call --set system=10800 "
		filter  = "call --set terminal.filter="
	)
	for line, want := range map[string]string{
		"call --set route.length_km=25001":       "25000",
		"call --set route.extra_delay_ms=2001":   "2000",
		"call --set circuit.tandem=13":           "12",
		"call --seconds 1e8":                     "10000000",
		"call --threads -1":                      "1 or more",
		"call sections.toml":                     "at most 100 sections",
		"call stations.toml":                     "at most 11 channel stations",
		"call long.toml":                         "at most 25000 km",
		"call talkers.toml":                      "at most 500 talkers",
		"call events.toml":                       "at most 10000 events",
		"call deep.toml":                         "at most 16 deep",
		"call tables.toml":                       "at most 16 deep",
		"call dotted.toml":                       "at most 16 deep",
		"call values.toml":                       "at most 100000 values",
		"call /dev/zero":                         "1048576 bytes",
		"call --a fast.wav":                      "1000000000",
		"call --a taps.txt --raw s16le:999":      "1000",
		"call --a taps.txt --raw s16le:8000:257": "256",
		"call --system wide.toml":                "at most 20000",
		"call --system high.toml":                "kHz",
		"plan --system deep.toml":                "at most 16 deep",
		taps + " --set system=10800":             "at most 1000",

		largest + "--set route.model=exact --set route.length_km=25000":                    "repeaters",
		largest + "--set route.extra_delay_ms=2000":                                        "MB of memory",
		largest + "--set route.extra_delay_ms=1000 --tap line.ab,line.ba --no-report":      "MB of memory",
		largest + "--set route.extra_delay_ms=1000 --set route.go_to_return_db=60 --stems": "MB of memory",

		filter + "fir --set terminal.file=taps.txt":      "257",
		filter + "fir --set terminal.file=many-taps.txt": "257",
		filter + "sos --set terminal.file=sections.txt":  "64",
		filter + "sos --set terminal.file=/dev/zero":     "1048576 bytes",

		"check --mask /dev/zero":       "bytes",
		"check --mask bands.csv":       "at most 1000",
		"check --mask deep-mask.toml":  "at most 16 deep",
		"check --baseline huge.json":   "bytes",
		"check --baseline deep.json":   "not a baseline",
		"check --baseline points.json": "not a baseline",

		"budget --sweep seed=1:1001:1":                                      "1000",
		"measure noise --seconds 901":                                       "900",
		"measure noise --system 300 --channel all --sweep seed=1:167:1":     "50000",
		"measure response --system group --channel all --sweep seed=1:84:1": "1000",
		"measure response --system 1260 --channel all":                      "1000",
		"serve --listeners 101":                                             "100",
	} {
		p := newProcess(t, refusalCaps, line)
		if status := p.status(t); status != statusBadInput || !strings.HasPrefix(p.errors.String(), "simulate: ") || !strings.Contains(p.errors.String(), want) {
			t.Errorf("%.100s: status %d and %.300q, want %q", line, status, p.errors.String(), want)
		}
		state := p.ProcessState
		t.Logf("%.2f s: %.100s", (state.UserTime() + state.SystemTime()).Seconds(), line)
	}
	if left := folderContents(t, "out"); len(left) > 0 {
		t.Errorf("the refusals left %d files", len(left))
	}
}

// The caps must stop a call that is within the limits but large, or they would prove nothing.
func TestCapsStopALargeCall(t *testing.T) {
	t.Chdir(t.TempDir())
	p := newProcess(t, refusalCaps, "call --set system=10800 --set route.extra_delay_ms=1000")
	p.status(t)
	if p.ProcessState.Exited() && !strings.Contains(p.errors.String(), "memory") {
		t.Errorf("it ends with %v and %.300q", p.ProcessState, p.errors.String())
	}
}

func TestAnyNumberOfThreadsFitsTheCaps(t *testing.T) {
	t.Chdir(t.TempDir())
	if p := newProcess(t, refusalCaps, smallCall+"--seconds 0.01 --threads 1000000"); p.status(t) != statusDone {
		t.Errorf("%v: %.300s", p.ProcessState, p.errors.String())
	}
}
