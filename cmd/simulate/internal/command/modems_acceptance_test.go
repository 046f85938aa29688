//go:build acceptance

package command

import (
	"os/exec"
	"strings"
	"testing"
)

// runDebianTool runs a program that the test needs installed, and returns its output.
func runDebianTool(t *testing.T, input, line string) string {
	t.Helper()
	words := strings.Fields(line)
	cmd := exec.CommandContext(t.Context(), words[0], words[1:]...)
	cmd.Stdin = strings.NewReader(input)
	output, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s: %v (this test needs the Debian packages minimodem, multimon-ng and sox)", line, err)
	}
	return string(output)
}

// Other people's modems and decoders judge the loaded reference circuit of 960 channels.
func TestDataCrossesTheReferenceCircuit(t *testing.T) {
	const text, digits = "The quick brown fox, 0123456789.\n", "159D*86A"
	type trial struct {
		name, want string
		send       func(t *testing.T) // writes sent.wav, at about -10 dBm0
		receive    func(t *testing.T) string
	}
	modem := func(name, baud, message string) trial {
		return trial{name, message,
			func(t *testing.T) {
				runDebianTool(t, message, "minimodem --tx --volume 0.2 --file data.wav "+baud)
				runDebianTool(t, "", "sox data.wav sent.wav pad 0.05")
			},
			func(t *testing.T) string {
				runDebianTool(t, "", "sox out/b.wav -b 16 -r 48000 heard.wav")
				return runDebianTool(t, "", "minimodem --rx --quiet --file heard.wav "+baud)
			},
		}
	}
	for _, c := range []trial{
		modem("Bell 103", "300", text),
		modem("Bell 202", "1200", strings.Repeat(text, 4)),
		{"DTMF", digits, func(t *testing.T) { saveDTMF(t, digits) }, readDTMF},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Chdir(t.TempDir())
			c.send(t)
			const circuit = "call --no-report --a sent.wav --set route.layout=reference --set traffic.load=noise " +
				"--set a.termination=four-wire --set b.termination=four-wire --set route.drive_db="
			mustRunLine(t, circuit+"0")
			// A modem with no squelch may print rubbish from the noise before and after.
			if got := c.receive(t); !strings.Contains(got, c.want) {
				t.Errorf("received %q, want %q", got, c.want)
			}
			mustRunLine(t, circuit+"30")
			if got := c.receive(t); strings.Contains(got, c.want) {
				t.Error("the message survived repeaters driven 30 dB too hard")
			}
		})
	}
}

// saveDTMF has sox make each digit's two tones (Q.23).
func saveDTMF(t *testing.T, digits string) {
	rows, columns := []string{"697", "770", "852", "941"}, []string{"1209", "1336", "1477", "1633"}
	var files string
	for i, digit := range digits {
		key, file := strings.IndexRune("123A456B789C*0#D", digit), string(rune('a'+i))+".wav"
		runDebianTool(t, "", "sox -n -r 8000 -b 16 "+file+" synth 0.08 sine "+rows[key/4]+" sine "+columns[key%4]+" remix 1v0.15,2v0.15 pad 0.06")
		files += file + " "
	}
	runDebianTool(t, "", "sox "+files+"sent.wav")
}

func readDTMF(t *testing.T) string {
	runDebianTool(t, "", "sox out/b.wav -t raw -e signed -b 16 -r 22050 heard.raw")
	printed := runDebianTool(t, "", "multimon-ng -q -a DTMF -t raw heard.raw")
	return strings.NewReplacer("DTMF: ", "", "\n", "").Replace(printed)
}
