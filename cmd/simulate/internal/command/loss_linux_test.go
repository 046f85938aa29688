package command

import (
	"maps"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

const unfinished = ".longlines-*.tmp"

func TestCtrlCKeepsWhatWasSimulated(t *testing.T) {
	t.Chdir(t.TempDir())
	mustRunLine(t, "mux --system group --in 1=builtin:a --seconds 2.5 -o line.wav")
	mustRunLine(t, "signal white --seconds 3 -o voice.wav")
	for _, c := range []struct {
		line, stalled string // the file that a pipe delivers, without ever ending
		files         []string
	}{
		{"call --set system=group --seconds 1e5 --tap line.ab --out DIR --plot DIR/p.svg", "", []string{"a.wav", "b.wav", "line.ab.wav", "p.svg", "report.html"}},
		{smallCall + "--a - --tap line.ab --out DIR", "voice.wav", []string{"a.wav", "b.wav", "line.ab.wav"}},
		{"mux --system group --seconds 1e5 -o DIR/l.sigmf-data", "", []string{"l.sigmf-data", "l.sigmf-meta"}},
		{"demux --system group - --channel 1 --out DIR", "line.wav", []string{"1.wav"}},
		{"signal g227 --seconds 1e6 -o DIR/s.wav", "", []string{"s.wav"}},
	} {
		folder := t.TempDir()
		p := newProcess(t, "", strings.ReplaceAll(c.line, "DIR", folder))
		feed, _ := p.StdinPipe()
		p.start(t)
		if data, err := os.ReadFile(c.stalled); err == nil {
			if _, err := feed.Write(data[:len(data)-1000]); err != nil {
				t.Fatal(err, p.status(t), p.errors.String())
			}
		}
		awaitFile(t, filepath.Join(folder, unfinished), 1<<14)
		_ = p.Process.Signal(os.Interrupt)
		status, kept := p.status(t), folderContents(t, folder)
		if status != statusInterrupted || len(kept) != len(c.files) {
			t.Errorf("%s: status %d, %d files, %s", c.line, status, len(kept), p.errors.String())
			continue
		}
		var seconds float64
		for _, name := range c.files {
			if !strings.HasSuffix(name, ".wav") && !strings.HasSuffix(name, "-data") {
				if end := strings.TrimSpace(kept[name]); !strings.HasSuffix(end, ">") && !strings.HasSuffix(end, "}") {
					t.Errorf("%s: %s is cut short", c.line, name)
				}
				continue
			}
			samples, rateHz := loadRecording(t, filepath.Join(folder, name))
			length := float64(len(samples)) / float64(rateHz)
			if length == 0 || seconds != 0 && length != seconds {
				t.Errorf("%s: %s has %g s, and the file before it %g", c.line, name, length, seconds)
			}
			seconds = length
		}
	}
}

func TestCtrlCDuringALongStartSpoilsNothing(t *testing.T) {
	t.Chdir(t.TempDir())
	saveScratch(t, "out/a.wav", "earlier")
	p := newProcess(t, "ulimit -t 10", "call --set system=2700 --set route.model=exact --tap b.send")
	p.start(t)
	awaitFile(t, "out/"+unfinished, 0)
	_ = p.Process.Signal(syscall.SIGTERM)
	if status, left := p.status(t), folderContents(t, "out"); status != statusInterrupted || len(left) != 1 || left["a.wav"] != "earlier" {
		t.Errorf("status %d, %d files, %s", status, len(left), p.errors.String())
	}
}

func TestKillLeavesEarlierResultsWhole(t *testing.T) {
	t.Chdir(t.TempDir())
	mustRunLine(t, smallCall+"--seconds 0.1 --tap line.ab")
	before := folderContents(t, "out")
	p := newProcess(t, "", smallCall+"--seconds 1e5 --tap line.ab")
	p.start(t)
	awaitFile(t, "out/"+unfinished, 1<<17)
	_ = p.Process.Kill()
	p.status(t)
	after := folderContents(t, "out")
	maps.DeleteFunc(after, func(name, _ string) bool { return strings.HasSuffix(name, ".tmp") })
	if !maps.Equal(before, after) {
		t.Error("the earlier files have changed")
	}
}

// A cap on the size of files fails a write just as a full disk does.
func TestFullDiskLeavesEarlierResultsWhole(t *testing.T) {
	t.Chdir(t.TempDir())
	mustRunLine(t, "mux --system group --seconds 0.2 -o line.wav")
	for _, name := range []string{"a.wav", "b.wav", "b.send.wav", "line.ab.wav", "1.wav", "x.wav", "x.svg", "x.html", "x.json", "x.sigmf-data", "x.sigmf-meta"} {
		saveScratch(t, "out/"+name, "earlier")
	}
	before := folderContents(t, "out")
	for _, line := range []string{
		smallCall + "--seconds 3",
		smallCall + "--seconds 0.01 --tap b.send,line.ab", // only the line is too large, and only as it is closed
		"mux --system group --seconds 0.01 -o out/x.sigmf-data",
		"demux --system group line.wav --channel 1",
		"signal tone -o out/x.wav",
		"plan --system group --plot out/x.svg",
		"measure level --file line.wav --line --report out/x.html",
		"check --system group --set route.model=ideal --only pilots --save out/x.json",
	} {
		p := newProcess(t, "ulimit -f 2", line)
		if status := p.status(t); status != statusBadInput || !strings.Contains(p.errors.String(), "out/") || !strings.Contains(p.errors.String(), "too large") {
			t.Errorf("%s: status %d: %s", line, status, p.errors.String())
		}
		if !maps.Equal(before, folderContents(t, "out")) {
			t.Fatalf("%s changes the folder", line)
		}
	}
	for _, line := range []string{"systems", "scenarios echo", "signal tone -o -", "--help"} {
		if p := newProcess(t, "exec > /dev/full", line); p.status(t) != statusBadInput || !strings.Contains(p.errors.String(), "no space") {
			t.Errorf("%s, to a full disk: %v: %s", line, p.ProcessState, p.errors.String())
		}
	}
}

func TestNoOutputReplacesAnInput(t *testing.T) {
	plan, err := os.ReadFile("../../../../examples/plans/bell-l600.toml")
	if err != nil {
		t.Fatal(err)
	}
	t.Chdir(t.TempDir())
	const scenario = "system = 'group'\n"
	for name, text := range map[string]string{
		"s.toml": scenario, "report.html": scenario, "talk.toml": scenario + "[[talker]]\nchannel = 1\nfile = 'b.wav'",
		"fir.toml": scenario + "[terminal]\nfilter = 'fir'\nfile = 'taps.svg'", "taps.svg": "1", "mask.csv": "from_hz,to_hz,max_db\n300,3400,1",
		"base.json": "{}", "plan.toml": string(plan), "planned.toml": "system = 'plan.toml'",
	} {
		saveScratch(t, name, text)
	}
	mustRunLine(t, "signal tone --seconds 0.1 -o b.wav")
	mustRunLine(t, "mux --system group --seconds 0.01 -o 1.wav")
	mustRunLine(t, "mux --system group --seconds 0.01 -o l.sigmf-data")
	for _, err := range []error{os.Symlink("b.wav", "soft.wav"), os.Link("b.wav", "hard.wav"), os.Symlink(".", "here"), os.Symlink("plan.toml", "plan.svg")} {
		if err != nil {
			t.Fatal(err)
		}
	}
	before := folderContents(t, ".")
	for line, prelude := range map[string]string{
		"call s.toml --a b.wav --out .":                   "",
		"call s.toml --b soft.wav --out here/here":        "",
		"call s.toml --a hard.wav --out ./":               "",
		"call s.toml --a - --out .":                       "exec < b.wav",
		"call talk.toml --out .":                          "",
		"call report.html --out .":                        "",
		"call fir.toml --plot taps.svg":                   "",
		"call planned.toml --plot plan.svg":               "",
		"mux --in 1=b.wav -o soft.wav":                    "",
		"mux --in 1=b.wav -o -":                           "exec >> b.wav",
		"mux --in 1=l.sigmf-meta -o l.sigmf-data":         "",
		"mux --system plan.toml --seconds 1 -o plan.toml": "",
		"mux --set terminal.filter=fir --set terminal.file=taps.svg --seconds 1 -o taps.svg": "",
		"demux --system group 1.wav --channel 1 --out here":                                  "",
		"plan fir.toml --plot taps.svg":                                                      "",
		"plan --system plan.toml --plot plan.svg":                                            "",
		"bench s.toml --cpuprofile s.toml":                                                   "",
		"measure noise fir.toml --report taps.svg":                                           "",
		"measure noise - --report s.toml":                                                    "exec < s.toml",
		"measure noise --set system=group --set terminal.filter=fir --set terminal.coefficients=1 --sweep terminal.file=taps.svg --plot taps.svg": "",
		"measure noise --file b.wav --report hard.wav":            "",
		"measure level --file l.sigmf-data --report l.sigmf-meta": "",
		"check s.toml --mask mask.csv --junit ./mask.csv":         "",
		"check s.toml --baseline base.json --save here/base.json": "",
		"check planned.toml --save plan.toml":                     "",
	} {
		p := newProcess(t, prelude, line)
		if status := p.status(t); status != statusBadInput || !strings.Contains(p.errors.String(), "would replace the input") {
			t.Errorf("%s: status %d: %s", line, status, p.errors.String())
		}
		if !maps.Equal(before, folderContents(t, ".")) {
			t.Fatalf("%s changes the folder", line)
		}
	}
}

func TestClosedPipeEndsQuietly(t *testing.T) {
	t.Chdir(t.TempDir())
	mustRunLine(t, "mux --system group --seconds 0.1 -o line.wav")
	saveScratch(t, "mask.csv", "from_hz,to_hz,min_db\n300,3400,50")
	for line, want := range map[string]int{
		"plan": statusDone, "systems --json": statusDone, "scenarios --keys": statusDone, "--help": statusDone, "budget --system group": statusDone,
		"signal white --seconds 1e7 -o -":                      statusDone,
		"mux --system group --seconds 1e7 -o -":                statusDone,
		"demux --system group line.wav --channel 1 --out -":    statusDone,
		smallCall + "echo --seconds 0.1":                       statusDone,
		"check --system group --mask mask.csv --junit out.xml": statusLimitMissed,
	} {
		r, w, err := os.Pipe()
		if err != nil {
			t.Fatal(err)
		}
		r.Close()
		p := newProcess(t, "ulimit -t 5", line)
		p.Stdout = w
		if status := p.status(t); status != want || want == statusDone && p.errors.Len() > 0 {
			t.Errorf("%s: status %d: %s", line, status, p.errors.String())
		}
		w.Close()
	}
	if folderContents(t, "out")["b.wav"] == "" || folderContents(t, ".")["out.xml"] == "" {
		t.Error("the files of call or check are missing")
	}
}
