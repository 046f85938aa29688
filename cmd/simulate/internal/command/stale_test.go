package command

import (
	"bytes"
	"encoding/xml"
	"os"
	"strings"
	"testing"
)

func TestAnErrorReplacesAnEarlierPass(t *testing.T) {
	t.Chdir(t.TempDir())
	const outputs = " --junit j.xml --report=r.html"
	saveScratch(t, "mask.csv", "from_hz,to_hz,max_loss_db\n300,3400,3\n")
	for _, fault := range []string{"--mask absent.csv", "--no-such-flag", "--set route.lenght_km=1", "absent.toml"} {
		mustRunLine(t, "check --system group --mask mask.csv"+outputs)
		status, _, _ := runLine(t, "check "+fault+outputs)
		var junit struct {
			Suite struct {
				Errors int `xml:"errors,attr"`
			} `xml:"testsuite"`
		}
		text, _ := os.ReadFile("j.xml")
		page, _ := os.ReadFile("r.html")
		if err := xml.Unmarshal(text, &junit); status != statusBadInput || err != nil || junit.Suite.Errors != 1 || !bytes.Contains(page, []byte("could not be made")) {
			t.Errorf("%s gives status %d, %v, %s", fault, status, err, text)
		}
	}
	runLine(t, "check --no-such-flag --junit mask.csv")
	mustRunLine(t, "check --system group --mask mask.csv")
}

func TestAnEarlierCallsStemsAreSetAside(t *testing.T) {
	t.Chdir(t.TempDir())
	const call = "call --system group --seconds 0.1 --no-report"
	mustRunLine(t, call+" --stems --tap channel.3")
	_, _, stderr := runLine(t, call)
	_, stale := os.Stat("out/a.noise.wav")
	if _, err := os.Stat("out/earlier/a.noise.wav"); stale == nil || err != nil || !strings.Contains(stderr, "earlier call: channel.3.wav") {
		t.Errorf("%v, %v, %s", stale, err, stderr)
	}
}
