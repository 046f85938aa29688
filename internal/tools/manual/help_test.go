//go:build acceptance && portaudio && linux

package manual

import (
	"strings"
	"testing"
)

// The files that the examples expect their reader to have.
const helpFiles = `simulate signal g227 --level -15 --seconds 0.5 -o me.wav
for name in you alice bob recording; do cp me.wav $name.wav; done
simulate scenarios echo | tee mine.toml > my-route.toml
echo 'terminal.filter = "typical"' > my-filter.toml
printf '[[filter]]\nat = "group.send"\nfile = "a.csv"\n' >> my-filter.toml
printf 'frequency_khz,loss_db,phase_deg\n50,0,0\n80,0,0\n120,0,0\n' | tee a.csv > b.csv
for folder in speech near far; do mkdir $folder; cp me.wav $folder; done
printf 'name,a,b\nfirst,alice.wav,bob.wav\n' > calls.csv
printf 'from_hz,to_hz,max_loss_db\n300,3400,3\n' > limits.csv
simulate mux --system group --in 1=me.wav -o group.wav
simulate mux --system 960 --in 9.1.7=me.wav --seconds 0.1 -o line.sigmf-data
head -c 96000 /dev/zero > capture.iq
echo 'pcm.default { type null }' > alsa.conf`

// helpShell stands in for a player and a sound card.
const helpShell = `play() { wc -c | grep -qv '^0$'; }
export ALSA_CONFIG_PATH=alsa.conf JACK_NO_START_SERVER=1 JACK_DEFAULT_SERVER=none
`

func TestEveryExampleInTheHelpRuns(t *testing.T) {
	r := &reader{repository: root, bin: t.TempDir()}
	dir := t.TempDir()
	must := func(dir, line string, status int) string {
		output, err := r.shell(dir, line, status)
		if err != nil {
			t.Error(err)
		}
		return output
	}
	underHeading := func(help, heading string) string {
		_, rest, _ := strings.Cut(help, heading+":\n")
		rest, _, _ = strings.Cut(rest, "\n\n")
		return rest
	}
	must(root, "go build -tags portaudio -o '"+r.bin+"' ./cmd/simulate", 0)
	must(dir, "set -e\n"+helpFiles, 0)
	commands := []string{""}
	for line := range strings.Lines(underHeading(must(dir, "simulate --help", 0), "Available Commands")) {
		commands = append(commands, strings.Fields(line)[0])
	}
	if len(commands) < 10 {
		t.Fatalf("the help lists only %q", commands)
	}
	for _, command := range commands {
		examples := underHeading(must(dir, "simulate "+command+" --help", 0), "Examples")
		if examples == "" {
			t.Errorf("%s has no examples", command)
		}
		for line := range strings.Lines(examples) {
			line = strings.TrimSpace(line)
			status := 0
			switch {
			case command == "serve" || command == "sip":
				if err := r.serve(dir, line); err != nil {
					t.Error(err)
				}
				continue
			case command == "listen" && !strings.Contains(line, "--devices"):
				line += " --seconds 0.5"
			case command == "bench" && strings.Contains(line, "--baseline"): // whose verdict must not depend on the machine
				line += " --seconds 0.2 --tolerance-percent 1000"
			case command == "bench":
				line += " --seconds 0.2"
			case command == "conformance": // which takes minutes, and has a test of its own
				line = "timeout --preserve-status -s INT 2 " + line
				status = interruptedStatus
			case strings.Contains(line, "route.drive_db=12"):
				status = 1
			}
			must(dir, helpShell+line, status)
		}
	}
}
