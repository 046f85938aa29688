//go:build acceptance

package batch

import (
	"strings"
	"testing"
)

func TestCallsDoNotOverloadTheirLine(t *testing.T) {
	enterFolder(t)
	saveBurst(t, "silence.wav", 1, 0)
	// idleNoiseDB returns what an idle call hears among so many others, which all say one recording at a level.
	idleNoiseDB := func(others int, levelDBm0 string) (float64, int) {
		table := "name,a,a.speech_dbm0\nidle,silence.wav,\n" + strings.Repeat(",x.wav,"+levelDBm0+"\n", others)
		config := configOf(t, "out", table,
			"system=g322-1", "traffic.load=noise", "a.termination=four-wire", "b.termination=four-wire")
		config.Frames = burstFrames
		summary, _ := run(t, config)
		return energyDB(load(t, "out/idle/b.wav")), summary.Lines
	}

	// Third-order noise rises by 3 dB for each decibel of load. One more allows for the scatter of so short a reading.
	const mostDB = 3*spareLoadDB + 1

	aloneDB, _ := idleNoiseDB(0, "")
	if fullDB, lines := idleNoiseDB(47, "-12"); fullDB-aloneDB > mostDB || lines != 1 {
		t.Errorf("a full line has %.1f dB more noise, and there are %d lines", fullDB-aloneDB, lines)
	}
	if loudDB, lines := idleNoiseDB(15, "-3"); loudDB-aloneDB > mostDB || lines < 2 {
		t.Errorf("loud calls make %.1f dB more noise, on %d lines", loudDB-aloneDB, lines)
	}
}

func TestCallThatSingsIsRunApart(t *testing.T) {
	enterFolder(t)
	const table = "name,a,channel,a.echo_loss_db,b.echo_loss_db\nsings,x.wav,5,-10,-10\nbeside,y.wav,6,,\n"
	config := configOf(t, "out", table, "faults.group_crosstalk_db=10")
	config.Frames = 3 * burstFrames
	run(t, config)

	singingDB := energyDB(load(t, "out/sings/b.wav")[2*burstFrames:])
	if besideDB := energyDB(load(t, "out/beside/b.wav")[2*burstFrames:]); singingDB < 0 || besideDB > singingDB-60 {
		t.Errorf("the singing has an energy of %.1f dB, and the call beside it %.1f", singingDB, besideDB)
	}
}
