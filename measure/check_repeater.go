package measure

import (
	"cmp"
	"math"

	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line"
	"github.com/longlines-fdm/longlines/measure/internal/rig"
	"github.com/longlines-fdm/longlines/testsignals"
)

func (c *checker) repeater() error {
	b := c.rig.Still()
	r, f := &b.Scenario.Route, &b.Scenario.Faults
	// Pilots would add to the peaks, and make products of their own.
	const cutDB = -100
	r.Regulation, f.LinePilotDB, f.BlockPilotDB, f.CarrierLeakDBm0 = false, cutDB, cutDB, math.Inf(-1)
	r.Weather, r.TemperatureC, f.LossDB = line.Dry, line.NominalTemperatureC, 0
	err := cmp.Or(c.secondHarmonic(b), c.twoTones(b), c.noiseFigure(b))
	for i := range c.Results {
		c.Results[i].as(Constant, true)
	}
	return err
}

// outputDBr returns the relative level at the repeater's output, for a voice frequency in a channel.
func (c *checker) outputDBr(in group.Channel, voiceHz float64) float64 {
	return float64(c.part.System.Levels.At(rig.OnLine(in, voiceHz))) + c.scenario.Route.DriveDB
}

// harmonicTestDBm returns the output level of the Recommendation's test tone, where it is highest.
func (c *checker) harmonicTestDBm() float64 {
	rising := c.rig.Rising()
	return float64(c.part.System.Limits.HarmonicTest) + max(c.outputDBr(rising[0], 0), c.outputDBr(rising[len(rising)-1], 0))
}

// secondHarmonic reads nothing in a band of less than an octave, where the line filters stop it.
func (c *checker) secondHarmonic(b rig.Rig) error {
	figure := c.part.System.Limits.SecondHarmonicDB
	from, toneHz, into, harmonicHz := harmonicPath(b)
	if figure.Value == 0 || toneHz == 0 {
		return nil
	}
	tone := b.Play(testsignals.Tone(toneHz, 0), 0.2)
	heard, err := b.Carry(len(tone), []rig.Feed{{Channel: from.Number, Signal: tone}}, []int{into.Number})
	if err != nil {
		return err
	}
	harmonic, err := readPeak(rig.Settled(heard[0]), harmonicHz)
	toneDBm, harmonicDBm := c.outputDBr(from, toneHz), harmonic+c.outputDBr(into, harmonicHz)
	// The ratio falls by a decibel for each that the tone rises.
	ratioDB := toneDBm - harmonicDBm + toneDBm - c.harmonicTestDBm()
	c.judge(limitOf(c.part.System, figure, "second harmonic ratio of a repeater", AtLeast, "dB"), min(ratioDB, bestHarmonicDB), inChannel(into.Number))
	return err
}

// harmonicPath finds the lowest channel with a tone whose second harmonic lands well within
// another. The frequencies are zero if there is none.
func harmonicPath(b rig.Rig) (from group.Channel, toneHz float64, into group.Channel, harmonicHz float64) {
	const lowestHz, highestHz = 500, 2900
	for _, from := range b.Rising() {
		for _, toneHz := range []float64{730, 1330, 2330} {
			for _, into := range b.All {
				if hz := (2*rig.OnLine(from, toneHz) - into.CarrierHz) * float64(into.Sideband); lowestHz <= hz && hz <= highestHz {
					return from, toneHz, into, hz
				}
			}
		}
	}
	return from, 0, into, 0
}

func readPeak(voice []float32, hz float64) (dBm0 float64, err error) {
	spectrum, err := analyseFinely(voice)
	if err != nil {
		return 0, err
	}
	l, _ := spectrum.Peak(hz-1, hz+1)
	return float64(l), nil
}

// twoTones follows the second definition of G.223 §6.1, which needs no harmonic in the band.
func (c *checker) twoTones(b rig.Rig) error {
	const (
		aHz, bHz, productHz = 1300, 1700, 900
		// The steps run from this far below the least overload point to as far above it, and
		// end at the level of a tone that the channel's limiter leaves alone.
		reachDB, loudest = 6, 0
		// A product rises 3 dB a step until the peaks clip.
		cubicRiseDB = 4.5
		stepS       = 0.15
	)
	limits := c.part.System.Limits
	if limits.ThirdHarmonicDB.Value == 0 && limits.OverloadDBm.Value == 0 {
		return nil
	}
	top := b.Rising()[len(b.All)-1]
	firstDBm := cmp.Or(limits.OverloadDBm.Value, c.harmonicTestDBm()+2*reachDB) - reachDB // a tone with the same peaks
	const mostDriveDB = 40
	b.Scenario.Route.DriveDB = min(firstDBm+2*reachDB-loudest-float64(c.part.System.Levels.At(rig.OnLine(top, productHz))), mostDriveDB)
	outputDBr := float64(c.part.System.Levels.At(rig.OnLine(top, productHz))) + b.Scenario.Route.DriveDB
	eachDB := level.GainDB(0.5)
	var steps []float32
	for i := range 2*reachDB + 1 {
		l := level.DBm0(firstDBm + float64(i) + eachDB - outputDBr)
		step := testsignals.Record(testsignals.Tone(aHz, l), rig.SettleS+stepS)
		for j, x := range testsignals.Record(testsignals.Tone(bHz, l), rig.SettleS+stepS) {
			step[j] += x
		}
		steps = append(steps, step...)
	}
	heard, err := b.Carry(len(steps), []rig.Feed{{Channel: top.Number, Signal: steps}}, []int{top.Number})
	if err != nil {
		return err
	}
	products := make([]float64, 2*reachDB+1)
	for i := range products {
		if products[i], err = readPeak(rig.Settled(heard[0][i*rig.Frames(rig.SettleS+stepS):])[:rig.Frames(stepS)], productHz); err != nil {
			return err
		}
	}
	if limits.ThirdHarmonicDB.Value != 0 {
		// The product has three times the amplitude of a harmonic, whose ratio falls 2 dB for each that a tone rises.
		// The products of a frogging pair add in voltage.
		toneDBm, repeaters := firstDBm+eachDB, float64(c.part.System.Repeaters(c.part.System.SpanKm))
		ratioDB := toneDBm - (products[0] + outputDBr) + level.GainDB(3*repeaters) + 2*(toneDBm-c.harmonicTestDBm())
		c.judge(limitOf(c.part.System, limits.ThirdHarmonicDB, "third harmonic ratio of a repeater", AtLeast, "dB"), min(ratioDB, bestHarmonicDB), inChannel(top.Number))
	}
	if limits.OverloadDBm.Value != 0 {
		// The scatter of a product that is lost in rounding is no overload, and one this strong always is.
		const faintestDB, clippedDB = 100, 30
		clean := 0
		for ; clean < 2*reachDB; clean++ {
			ratioDB := firstDBm + float64(clean+1) + eachDB - outputDBr - products[clean+1]
			if ratioDB < clippedDB || ratioDB < faintestDB && products[clean+1]-products[clean] > cubicRiseDB {
				break
			}
		}
		c.judge(limitOf(c.part.System, limits.OverloadDBm, "overload point of a repeater", AtLeast, "dBm"), firstDBm+float64(clean), inChannel(top.Number)).
			as(FloorBound, clean == 2*reachDB)
	}
	return nil
}

func (c *checker) noiseFigure(b rig.Rig) error {
	// thermalDBm is the noise of a matched source at 290 K, in the 1.74 kHz that a psophometer stands for.
	const thermalDBm, middleHz = -174 + 32.4, 1500
	system := c.part.System
	if system.Limits.NoiseFigureDB.Value == 0 {
		return nil
	}
	b.Scenario.Route.ThermalNoise, b.Channels = true, []string{"top"}
	noises, err := rig.EachChannel(b, rig.OneAtATime, b.Silence(1), func(c group.Channel, heard []float32) (ChannelNoise, error) {
		reading, err := ReadNoise(rig.Settled(heard))
		return ChannelNoise{Place: placeOf(c), NoiseReading: reading}, err
	})
	judgeWorst(&c.Report, limitOf(system, system.Limits.NoiseFigureDB, "noise figure of a repeater", AtMost, "dB"), noises, func(n ChannelNoise) (float64, string) {
		top := b.All[n.Channel-1]
		hz := rig.OnLine(top, middleHz)
		spans := level.PowerRatio(system.Cable.LossDB(system.SpanKm, hz))
		if system.Repeaters(system.SpanKm) == 2 { // A frogging pair takes the channel through the other band as well.
			lowHz, _ := c.part.Plan.Band()
			_, highHz := c.part.Plan.Return().Band()
			spans += level.PowerRatio(system.Cable.LossDB(system.SpanKm, lowHz+highHz-hz))
		}
		inputDBr := c.outputDBr(top, middleHz) - level.PowerDB(spans)
		return float64(n.DBm0p) + inputDBr - thermalDBm, inChannel(n.Channel)
	})
	return err
}
