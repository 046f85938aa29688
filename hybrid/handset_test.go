package hybrid

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"github.com/longlines-fdm/longlines/level"
)

func withHandset(h Handset) Config {
	c := matched()
	c.Handset = h
	return c
}

func TestIRSFollowsP48(t *testing.T) {
	gains := func(hz float64) (sendDB, receiveDB float64) {
		x := tone(hz, -10, 2*second/5)
		send, heard := run(must(NewEnd(withHandset(IRSHandset))), x, x)
		return dBm0(send[second/5:]) + 10, dBm0(heard[second/5:]) + 10
	}
	send1000, receive1000 := gains(1000)
	var worst float64
	for _, row := range [][3]float64{
		{200, -19.2, -2.7}, {250, -14.3, 2.7}, {315, -10.8, 7.2}, {400, -8.4, 9.9}, {500, -6.9, 11.3}, {630, -6.1, 11.9},
		{800, -4.9, 12.3}, {1250, -2.3, 12.5}, {1600, -0.6, 13}, {2000, 0.3, 13.1}, {2500, 1.8, 13.1}, {3150, 1.8, 12.6},
		{3300, 0, 10.9}, {3400, -2, 9}, {3500, -7.3, 3.9},
	} {
		send, receive := gains(row[0])
		worst = max(worst, math.Abs(send-send1000-3.7-row[1]), math.Abs(receive-receive1000+12.6-row[2]))
	}
	t.Logf("worst error %.2f dB", worst)
	if !(worst <= 1) {
		t.Error("want 1 dB")
	}
}

func TestHandsetsAreEquallyLoud(t *testing.T) {
	near(t, "SLR of the IRS itself", irsSend.loudnessRatingDB(irsSend.sensitivityDB), 0, 0.1)
	near(t, "RLR of the IRS itself", irsReceive.loudnessRatingDB(irsReceive.sensitivityDB), 0, 0.1)
	c := withHandset(IRSHandset)
	c.TPadDB, c.RPadDB = 2, 7
	near(t, "SLR", c.Ratings().SLRDB, NominalSetSLRDB+2, 0.1)
	near(t, "RLR", c.Ratings().RLRDB, NominalSetRLRDB+7, 0.1)

	flat := plant("600", "etsi", 6)
	fromTables := irsSend.loudnessRatingDB(func(hz float64) float64 { return irsSend.sensitivityDB(hz) - lossDB(flat.Paths(hz).Send) })
	irs := flat
	irs.Handset = IRSHandset
	near(t, "SLR on a long loop", irs.Ratings().SLRDB, NominalSetSLRDB+fromTables, 0.1)
	near(t, "STMR", irs.Ratings().STMRDB, flat.Ratings().STMRDB, 0)
}

func TestCarbonDistortsAndHissesWithTheVoice(t *testing.T) {
	read := func(h Handset, l level.DBm0) (harmonicDB, hissDB float64) {
		send, _ := run(must(NewEnd(withHandset(h))), nil, tone(800, l, second))
		send = send[second/2:]
		power := func(hz float64) float64 { return math.Pow(cmplx.Abs(phasor(send, hz)), 2) }
		var hiss float64
		for hz := 2000.0; hz < 3000; hz += 2 {
			hiss += power(hz)
		}
		return level.PowerDB(power(1600) / power(800)), level.PowerDB(hiss / power(800))
	}
	loud, loudHiss := read(CarbonHandset, -10)
	quiet, quietHiss := read(CarbonHandset, -20)
	const riseDB = 4.3 // of the IRS from 800 to 1600 Hz
	near(t, "second harmonic at -10 dBm0", loud, -25+riseDB, 1)
	near(t, "and at -20", quiet, loud-10, 0.5)
	near(t, "hiss against the voice", loudHiss, -34, 2)
	near(t, "and against a quieter one", quietHiss, loudHiss, 0.1)
	if harmonic, hiss := read(IRSHandset, -10); max(harmonic, hiss) > -100 {
		t.Errorf("the IRS has a harmonic of %.0f dB, and hiss of %.0f", harmonic, hiss)
	}
}

// bandDBm0 returns the weighted level of a second of signal between two frequencies.
func bandDBm0(x []float32, fromHz, toHz float64, weightDB func(float64) float64) float64 {
	var sum float64
	for hz := fromHz; hz < toHz; hz += 4 {
		sum += 4 * math.Pow(cmplx.Abs(phasor(x, hz)), 2) / 2 * level.PowerRatio(weightDB(hz))
	}
	return float64(level.Voice.Level(sum))
}

func TestRoomAndNationalNoise(t *testing.T) {
	sent := func(c Config) []float32 {
		send, _ := run(must(NewEnd(c)), make([]float32, second), nil)
		return send
	}
	national, room, irs := matched(), matched(), withHandset(IRSHandset)
	national.NationalNoise, room.RoomNoiseDBA, irs.RoomNoiseDBA = 4000, 55, 55
	near(t, "4000 pW0p", bandDBm0(sent(national), 50, 4000, level.Psophometric), -54, 0.5)
	for i, c := range []Config{national, room, irs} {
		near(t, fmt.Sprint("noise on paper, case ", i), float64(c.Ratings().SendNoise.DBm0p()), bandDBm0(sent(c), 50, 4000, level.Psophometric), 0.7)
	}
	// G.107 has Nos = Ps - SLR - Ds - 100 dBm0p, before the talker raises their voice.
	near(t, "the room against the E-model", bandDBm0(sent(irs), 50, 4000, level.Psophometric), 55-NominalSetSLRDB-3-100, 4)
	// Hoth's spectrum falls by 5 dB an octave, and an octave is twice as wide as the last.
	flat := func(float64) float64 { return 0 }
	near(t, "the slope over two octaves", bandDBm0(sent(room), 1600, 3200, flat)-bandDBm0(sent(room), 400, 800, flat), -4, 1.2)

	room.FourWire, room.NationalNoise = true, 4000
	if slices.Max(sent(room)) != 0 || room.Ratings().SendNoise != 0 {
		t.Error("a four-wire end has noise")
	}
}

func TestEchoPathTakesTheHybridsPlace(t *testing.T) {
	c := plant("600", "usa", 3)
	c.EchoPath = []float64{0, 0.125, 0, -0.25}
	send, _ := run(must(NewEnd(c)), []float32{1, 0, 0, 0, 0, 0}, nil)
	if !slices.Equal(send, []float32{0, 0.125, 0, -0.25, 0, 0}) {
		t.Errorf("the echo of an impulse is %v", send)
	}
	x := tone(700, -10, second/5)
	send, _ = run(must(NewEnd(c)), x, nil)
	got := phasor(send[second/10:], 700) / phasor(x[second/10:], 700) * advance(700, c.Delays().EchoMs)
	near(t, "error of the closed form", cmplx.Abs(got-c.Paths(700).Echo), 0, 1e-4)
}
