//go:build acceptance

package scenarios_test

import (
	"slices"
	"testing"

	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/scenarios"
	"github.com/longlines-fdm/longlines/testsignals"
)

// Each test measures what its scenario's listen key tells the user to hear. A sound must stand
// plainDB above what would mask it, or a change be as plain against the call without its cause.
func TestEveryScenarioKeepsItsPromise(t *testing.T) {
	promises := map[string]func(*testing.T){
		"adjacent-channel":    adjacentChannel,
		"canceller":           canceller,
		"carrier-error":       carrierError,
		"cold-snap":           coldSnap,
		"crosstalk":           crosstalk,
		"echo":                echo,
		"edge-channel":        TestEdgeChannelChirps,
		"every-repeater":      everyRepeater,
		"hf-radio":            hfRadio,
		"leaky-station":       TestLeakyStationLetsAThrough,
		"long-haul":           longHaul,
		"long-loop":           longLoop,
		"near-singing":        nearSinging,
		"neighbours":          neighbours,
		"open-wire-storm":     openWireStorm,
		"overload":            overload,
		"phase-roll":          phaseRoll,
		"radio-fade":          radioFade,
		"satellite-echo":      satelliteEcho,
		"ship-to-shore":       shipToShore,
		"singing":             singing,
		"suppressor":          suppressor,
		"transatlantic-cable": transatlanticCable,
		"trunk-call-1965":     trunkCall,
	}
	for _, name := range scenarios.Names() {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			if promises[name] == nil {
				t.Fatal("no test measures what it promises")
			}
			promises[name](t)
		})
	}
}

const plainDB = 10

// The built-in conversation.
var (
	aHello, aWait, aTick, aTock, aYes = span{0.3, 1}, span{5.3, 6.9}, span{10.4, 10.9}, span{11.9, 12.4}, span{13.4, 15}
	bTry, bCheck                      = span{8.1, 9.4}, span{16.2, 17.5}
	together                          = span{19.6, 22}
	// pauseAt has the pauses, by the second in which each lies.
	pauseAt = map[int]span{1: {1.3, 1.9}, 5: {4.7, 5.3}, 7: {7.3, 8.1}, 10: {9.8, 10.4}, 13: {12.8, 13.4}, 16: {15.4, 16.2}, 18: {17.9, 18.8}}
)

const (
	noSidetone = " a.sidetone=false b.sidetone=false "
	noControl  = " a.echo_control=none b.echo_control=none "
	// hopS is the delay of the three scenarios by satellite, one way.
	hopS = 0.276
)

// gainDB returns how much louder a phrase of A's is heard than it was said.
func gainDB(ear sound, phrase span) float64 {
	return ear.in(phrase).db() - builtIn("a").in(phrase).db()
}

func adjacentChannel(t *testing.T) {
	h, typical := hold(t, take{untilS: 5.3, tap: "channel.484"}), hold(t, take{untilS: 5.3, set: "terminal.filter=typical"})
	garble := h.b.in(pauseAt[5])
	atLeast(t, "the garble over the noise in its band, dB", garble.band(2000, 4000)-typical.b.in(pauseAt[5]).band(2000, 4000), plainDB)
	atLeast(t, "its top half over its bottom, dB", garble.band(2000, 4000)-garble.band(0, 2000), plainDB)
	within(t, "its rhythm after the neighbour's, s", h.b.lagS(builtIn("neighbour"), span{4.45, 5.1}, span{-0.1, 0.1}), -0.01, 0.02)
	within(t, "the shift of the tapped words, Hz", h.tap.in(span{1, 2}).shiftHz(builtIn("neighbour").in(span{1, 2})), -2, 2)
}

func neighbours(t *testing.T) {
	// A and B are silent, and each neighbour is heard alone.
	only := func(key string) heard {
		var set string
		for _, other := range []string{"call.1.a_file", "call.2.a_file", "call.2.b_file"} {
			if other != key {
				set += " " + other + "="
			}
		}
		return hold(t, take{untilS: 5.3, a: silence, b: silence, set: set})
	}
	idle, harbour, woman, man := only(""), only("call.1.a_file"), only("call.2.a_file"), only("call.2.b_file")

	for _, c := range []struct {
		what, voice string
		ear, noise  sound
		phrase      span
		lateS       float64
	}{
		{"the harbour office at B", "neighbour", harbour.b, idle.b, span{0.8, 3}, 0},
		{"its echo at A", "neighbour", harbour.a, idle.a, span{0.8, 3}, 0.3},
		{"the woman at B", "c", woman.b, idle.b, span{0.3, 2.6}, 0},
		{"her echo at A", "c", woman.a, idle.a, span{0.3, 2.6}, 0.15},
		{"the man at A", "d", man.a, idle.a, span{2.9, 4.7}, 0},
	} {
		when := c.phrase.later(c.lateS)
		atLeast(t, c.what+" over the noise, dB", c.ear.in(when).db()-c.noise.in(when).db(), plainDB)
		within(t, "its delay, s", c.ear.lagS(builtIn(c.voice), c.phrase, span{-0.1, 0.5}), c.lateS-0.01, c.lateS+0.02)
	}
}

func crosstalk(t *testing.T) {
	h, without := hold(t, take{untilS: 10.4}), hold(t, take{untilS: 10.4, set: "route.crosstalk_db=200"})
	atLeast(t, "the stranger over the noise, dB", h.b.in(pauseAt[5]).db()-without.b.in(pauseAt[5]).db(), plainDB)
	within(t, "the shift of his words, Hz", h.b.in(span{4.4, 5.3}).shiftHz(builtIn("neighbour").in(span{4.4, 5.3})), -2, 2)
	var most float64
	for _, s := range []int{1, 5, 7, 10} {
		most = max(most, h.a.in(pauseAt[s]).db()-without.a.in(pauseAt[s]).db())
	}
	atLeast(t, "another call over the noise at A, dB", most, plainDB)
}

// tickEcho returns how far the echo of "Tick!" stands above the noise before it, and how late it is.
func tickEcho(t *testing.T, set string) (db, lateS float64) {
	a := hold(t, take{skipS: 9.5, untilS: 11.8, set: set}).a
	return a.in(span{11, 11.2}).db() - a.in(pauseAt[10]).db(), a.lagS(builtIn("a"), aTick, span{0.45, 0.8})
}

func echo(t *testing.T) {
	db, lateS := tickEcho(t, "")
	atLeast(t, "A's echo over the noise, dB", db, plainDB)
	within(t, "its delay, s", lateS, 0.5, 0.6)
	b := hold(t, take{skipS: 15.3, untilS: 18.2}).b
	atLeast(t, "B's echo over the noise, dB", b.in(span{17.5, 17.9}).db()-b.in(pauseAt[16]).db(), plainDB)
}

func satelliteEcho(t *testing.T) {
	db, lateS := tickEcho(t, "")
	atLeast(t, "the echo over the noise, dB", db, plainDB)
	within(t, "its delay, s", lateS, 0.54, 0.56)
}

// clippedPercent returns the larger share that either voice loses while both talk at once.
func clippedPercent(t *testing.T, k take, delayS float64) float64 {
	k.untilS, k.set = together.toS+delayS, k.set+noSidetone
	alone := take{skipS: 18.5, untilS: k.untilS, set: noSidetone + noControl, b: silence}
	h, atB := hold(t, k), hold(t, alone).b
	alone.a, alone.b = silence, nil
	atA, when := hold(t, alone).a, together.later(delayS)
	return max(h.a.in(when).clippedPercent(atA.in(when)), h.b.in(when).clippedPercent(atB.in(when)))
}

func suppressor(t *testing.T) {
	with, _ := tickEcho(t, "")
	without, _ := tickEcho(t, noControl)
	atLeast(t, "the echo's fall, dB", without-with, plainDB)
	atLeast(t, "speech clipped, %", clippedPercent(t, take{skipS: 18.5}, hopS), 20)
	atMost(t, "and with no suppressor, %", clippedPercent(t, take{skipS: 18.5, set: noControl}, hopS), 2)
}

func canceller(t *testing.T) {
	a := hold(t, take{untilS: 11.5}).a
	left := a.in(span{10.95, 11.5}).db() - a.in(pauseAt[10]).db()
	without, _ := tickEcho(t, noControl)
	atMost(t, "what is left of the echo, over the noise, dB", left, 2)
	atLeast(t, "its fall, dB", without-left, plainDB)
	atMost(t, "speech clipped, %", clippedPercent(t, take{}, hopS), 2)
}

func phaseRoll(t *testing.T) {
	const roundTripS = 2 * (hopS + 0.004)
	a := hold(t, take{untilS: 13, set: noSidetone, b: silence}).a
	noise := a.in(span{8.5, 9}).db()
	atMost(t, "the echo before the roll, over the noise, dB", a.in(aWait.later(roundTripS)).db()-noise, 2)
	for name, phrase := range map[string]span{"Tick": aTick, "Tock": aTock} {
		atLeast(t, "the echo of "+name+" over the noise, dB", a.in(phrase.later(roundTripS)).db()-noise, plainDB)
	}
	within(t, "its delay, s", a.lagS(builtIn("a"), aTick, span{0.45, 0.8}), 0.55, 0.57)
}

func carrierError(t *testing.T) {
	h := hold(t, take{untilS: 17.5})
	for _, c := range []struct {
		ear     sound
		speaker string
		phrase  span
		hz      float64
	}{{h.b, "a", aHello, 2}, {h.b, "a", aWait, 40}, {h.a, "b", bTry, -40}, {h.b, "a", aYes, 150}, {h.a, "b", bCheck, -150}} {
		within(t, "the shift of voice "+c.speaker+", Hz", c.ear.in(c.phrase).shiftHz(builtIn(c.speaker).in(c.phrase)), c.hz-3, c.hz+3)
	}
	for _, ear := range []sound{h.a, h.b} {
		pause := ear.in(pauseAt[16])
		atMost(t, "hum against the hiss, dB", pause.band(0, 280)-pause.band(280, 3400), -plainDB)
	}
}

func coldSnap(t *testing.T) {
	b := hold(t, take{untilS: together.toS}).b
	before, quiet := gainDB(b, aHello), b.in(pauseAt[1]).db()
	atLeast(t, "the voice's growth, dB", gainDB(b, aTock)-before, 6)
	atLeast(t, "the noise's, dB", b.in(pauseAt[10]).db()-quiet, 2*plainDB)
	atLeast(t, "its crackle, dB", b.in(span{7, 10.4}).crackleDB(), plainDB)
	within(t, "the voice at the end, dB", gainDB(b, together)-before, -1, 1)
	atMost(t, "the noise at the end, dB", b.in(pauseAt[18]).db()-quiet, 3)
}

func longHaul(t *testing.T) {
	a, shorter := hold(t, take{skipS: 12.6, untilS: 15.3}).a, hold(t, take{skipS: 12.6, untilS: 13.4, set: "route.length_km=2500"}).a
	hiss := a.in(pauseAt[13]).db()
	within(t, "the hiss over that of 2500 km, dB", hiss-shorter.in(pauseAt[13]).db(), 9, 11)
	// The echo overlaps the word itself, so this is heard without sidetone.
	a = hold(t, take{skipS: 11.5, untilS: 12.8, set: noSidetone}).a
	atLeast(t, "the echo over the hiss, dB", a.in(span{12.1, 12.4}).db()-hiss, plainDB)
	within(t, "its delay, s", a.lagS(builtIn("a"), aTock, span{0, 0.3}), 0.17, 0.2)
}

func longLoop(t *testing.T) {
	h, usual := hold(t, take{skipS: 8, untilS: 11}), hold(t, take{skipS: 8, untilS: 11, set: "b.cable=0.5mm b.loop_km=2"})
	for ear, pair := range map[string][2]sound{"A": {usual.a.in(bTry), h.a.in(bTry)}, "B": {usual.b.in(aTick), h.b.in(aTick)}} {
		atLeast(t, "the loss at "+ear+", dB", pair[0].db()-pair[1].db(), 6)
		atLeast(t, "that of the high notes, dB", pair[0].band(2400, 3400)-pair[1].band(2400, 3400), 15)
	}
}

func nearSinging(t *testing.T) {
	const stable = "a.balance=etsi b.balance=etsi"
	h, without := hold(t, take{untilS: 1.3}), hold(t, take{untilS: 1.3, set: stable})
	after := span{1.02, 1.2}
	atLeast(t, "the ringing after a word, dB", h.b.in(after).db()-without.b.in(after).db(), plainDB)
	pitch := func(set string) float64 {
		_, db := hold(t, take{untilS: 5, set: set, a: silence, b: silence}).b.toneDB(250, 1000)
		return db
	}
	atLeast(t, "the peak of the noise, dB", pitch("")-pitch(stable), plainDB)
}

func singing(t *testing.T) {
	b, stable := hold(t, take{untilS: 2, a: silence, b: silence}).b, hold(t, take{untilS: 1, set: "a.balance=etsi b.balance=etsi"}).b
	howl := b.in(span{1, 2})
	hz, db := howl.toneDB(200, 3400)
	within(t, "the howl's pitch, Hz", hz, 250, 500)
	atLeast(t, "its purity, dB", db, 3*plainDB)
	atLeast(t, "its growth, dB", howl.db()-b.in(span{0, 0.1}).db(), 3*plainDB)
	atLeast(t, "the howl over the far voice, dB", howl.db()-stable.in(aHello).db(), plainDB)
}

func overload(t *testing.T) {
	b := hold(t, take{untilS: 19, a: silence, b: silence}).b
	quiet, swollen := b.in(span{0, 4}).db(), b.in(span{4.1, 8}).db()
	atLeast(t, "the swell at 4 s, dB", swollen-quiet, 6)
	atLeast(t, "that at 8 s, dB", b.in(span{8.1, 12}).db()-swollen, 6)
	atLeast(t, "the roar, dB", b.in(span{12.1, 17}).db()-quiet, 2*plainDB)
	within(t, "the noise at the end, dB", b.in(span{17.1, 19}).db()-quiet, -3, 3)
}

func everyRepeater(t *testing.T) {
	b := hold(t, take{untilS: 6.8, a: silence, b: silence}).b
	quiet := b.in(span{2, 3}).db()
	atLeast(t, "the swell, dB", b.in(span{3.1, 6}).db()-quiet, plainDB)
	within(t, "the noise at the end, dB", b.in(span{6.1, 6.8}).db()-quiet, -3, 3)
}

// steadyTone lasts as long as the conversation, and leaves room beside it to measure what it brings.
func steadyTone() sound { return testsignals.Record(testsignals.Tone(1020, -10), 23) }

func openWireStorm(t *testing.T) {
	b := hold(t, take{untilS: 23}).b
	alone := hold(t, take{untilS: 23, set: "route.crosstalk_db=200", b: silence, a: silence}).b
	dry := alone.in(pauseAt[1]).db()
	stranger := b.in(pauseAt[1])
	atLeast(t, "the second system over the noise, dB", stranger.db()-dry, plainDB)
	atLeast(t, "its top half over its bottom, dB", stranger.band(2000, 4000)-stranger.band(0, 2000), plainDB)
	atLeast(t, "the hiss in rain, dB", alone.in(pauseAt[7]).db()-dry, 6)
	atLeast(t, "the roar, dB", alone.in(pauseAt[13]).db()-dry, 3*plainDB)
	atMost(t, "the voice over it, dB", b.in(aYes).db()-alone.in(aYes).db(), plainDB)
	atMost(t, "the noise at the end, dB", alone.in(span{22, 23}).db()-dry, 3)
}

func radioFade(t *testing.T) {
	b := hold(t, take{untilS: 18.8, a: silence, b: silence}).b
	quiet := b.in(span{0, 2}).db()
	atLeast(t, "the hiss at 6 s, dB", b.in(span{5.5, 6.5}).db()-quiet, plainDB)
	atLeast(t, "the crackle, dB", b.in(span{9, 13}).crackleDB(), plainDB)
	atMost(t, "that of the hiss before it, dB", b.in(span{6, 8}).crackleDB(), 7)
	atMost(t, "the noise at 16 s, dB", b.in(span{16, 17}).db()-quiet, 3)
	b = hold(t, take{untilS: aWait.toS}).b
	within(t, "the voice's change in the fade, dB", gainDB(b, aWait)-gainDB(b, aHello), -1, 1)
}

func hfRadio(t *testing.T) {
	b := hold(t, take{untilS: 23, a: silence, b: silence}).b
	swell := b.envelope(0.5)
	atLeast(t, "the swell of the noise, dB", slices.Max(swell)-slices.Min(swell), plainDB)
	atLeast(t, "the static over it, dB", b.crackleDB(), plainDB)
	within(t, "the shift of the voice, Hz", hold(t, take{untilS: 7}).b.in(aWait).shiftHz(builtIn("a").in(aWait)), 6, 10)
	// The depth of the notches, and how much of the band they visit, in a steady noise.
	notches := func(set string) (depthDB, places float64) {
		var depths []float64
		visited := map[int]bool{}
		for piece := range slices.Chunk(hold(t, take{untilS: 20, set: set, a: testsignals.Record(testsignals.White(-10, 1), 20), b: silence}).b, rateHz/2) {
			power := piece.spectrum(100)[8:18]
			depths = append(depths, level.PowerDB(slices.Max(power)/slices.Min(power)))
			visited[slices.Index(power, slices.Min(power))] = true
		}
		return median(depths), float64(len(visited))
	}
	depthDB, places := notches("")
	steadyDB, _ := notches("route.fading=false")
	atLeast(t, "the notches' depth beyond a steady path's, dB", depthDB-steadyDB, 4)
	atLeast(t, "the tenths of a kilohertz that they visit", places, 8)
}

func shipToShore(t *testing.T) {
	b := hold(t, take{untilS: 7.5}).b
	within(t, "the delay, s", b.lagS(builtIn("a"), aWait, span{0, 0.5}), 0.23, 0.3)
	idle := b.in(span{1.4, 1.9}).band(1400, 3000)
	b = hold(t, take{untilS: 18, a: steadyTone(), b: silence}).b
	clearSky := b.in(span{10, 12}).band(1400, 3000)
	atLeast(t, "the hiss on a sound over that in a pause, dB", clearSky-idle, plainDB)
	atLeast(t, "its rise in the shadow, dB", b.in(span{13, 15}).band(1400, 3000)-clearSky, 6)
	within(t, "and after it, dB", b.in(span{16.5, 18}).band(1400, 3000)-clearSky, -1, 1)
	b = hold(t, take{untilS: 15, a: silence, b: silence}).b
	atMost(t, "the crackle under a clear sky, dB", b.in(span{10, 12}).crackleDB(), 7)
	atLeast(t, "and in the shadow, dB", b.in(span{13, 15}).crackleDB(), plainDB)
}

func transatlanticCable(t *testing.T) {
	b, wide := hold(t, take{untilS: 18.8}).b, hold(t, take{untilS: 7, set: "system=g371-120"}).b
	atLeast(t, "the loss of the top, dB", wide.in(aWait).band(3160, 3400)-b.in(aWait).band(3160, 3400), plainDB)
	idle := hold(t, take{untilS: 18.8, set: "traffic.load=none"}).b
	atLeast(t, "the repeaters' hiss, dB", idle.in(pauseAt[1]).db()-hold(t, take{untilS: 2, set: "traffic.load=none route.thermal_noise=false"}).b.in(pauseAt[1]).db(), plainDB)
	var rumble float64
	for _, pause := range pauseAt {
		rumble = max(rumble, b.in(pause).band(0, 200)-idle.in(pause).band(0, 200))
	}
	atLeast(t, "the neighbour's rumble, dB", rumble, plainDB)
	atLeast(t, "speech clipped, %", clippedPercent(t, take{skipS: 18.5}, 0.035), 20)
}

func trunkCall(t *testing.T) {
	const (
		noBabble = "route.crosstalk_db=200 route.near_end_crosstalk_db=200 "
		noNoise  = "route.thermal_noise=false route.terminal_noise=false traffic.load=none " +
			"a.national_noise_pw0p=0 b.national_noise_pw0p=0 a.room_noise_dba=off b.room_noise_dba=off"
	)
	h := hold(t, take{untilS: 7})
	modern := hold(t, take{skipS: 5, untilS: 7, set: noBabble + "a.handset=flat b.handset=flat terminal.filter=precision circuit.tandem=1"})
	bass := func(s sound) float64 { return s.in(aWait).band(200, 360) - s.in(aWait).band(800, 2000) }
	atLeast(t, "the loss of bass, dB", bass(modern.b)-bass(h.b), plainDB)
	quiet := hold(t, take{untilS: 5.3, set: noBabble})
	atLeast(t, "the babble over the rest at B, dB", h.b.in(pauseAt[5]).db()-quiet.b.in(pauseAt[5]).db(), plainDB)
	atLeast(t, "and at A, dB", h.a.in(pauseAt[5]).db()-quiet.a.in(pauseAt[5]).db(), plainDB)
	atMost(t, "the babble against the voice, dB", h.b.in(pauseAt[5]).db()-h.b.in(aWait).db(), -15)
	still := hold(t, take{untilS: 0.6, a: silence, b: silence, set: noBabble + noNoise})
	atLeast(t, "the hiss over the hum at the top, dB", quiet.b.in(pauseAt[5]).band(2600, 3400)-still.b.band(2600, 3400), plainDB)
	hz, db := quiet.b.in(pauseAt[5]).toneDB(200, 1000)
	atLeast(t, "the hum over the hiss, dB", db, plainDB)
	within(t, "its distance from a harmonic of the mains, Hz", float64(int(hz)%50), 0, 0)
	grit := func(set string) float64 {
		b := hold(t, take{untilS: 1, set: noBabble + set, a: steadyTone(), b: silence}).b.in(span{0.5, 1})
		return b.band(1400, 3400) - b.band(920, 1120)
	}
	atLeast(t, "the microphone's grit, dB", grit("")-grit("a.handset=irs"), plainDB)
}
