package main

// toneCount matches kernel.ToneCount.
const toneCount = 16

// The fields of kernel.Rotors.
const (
	phasorRe = iota
	phasorIm
	stepRe
	stepIm
)

// tones emits a walk down complex frames for some tones, each in a lane of its own choice.
// frame gets the phasors, scaled by that frame's gain, and where each tone's real part lies.
func tones(t *target, frame func(scaled []pair, cell func(tone int) mem)) {
	rows, rotors, gains, lanes := t.argument("rows"), t.argument("r"), t.argument("gains"), t.argument("lanes")
	stride, vectors := t.byteCount("stride"), toneCount/t.lanes
	field := func(name, i int) mem { return t.at(rotors, name*vectors+i) }
	var phasors []pair
	for i := range vectors {
		phasors = append(phasors, t.loadPair(field(phasorRe, i), field(phasorIm, i)))
	}
	t.loop("frame", t.length("gains"), 1, func() {
		gain := t.factors(t.at(gains, 0), 1)(0)
		var scaled []pair
		for i, p := range phasors {
			scaled = append(scaled, pair{t.mul(p.re, gain), t.mul(p.im, gain)})
			step := t.loadPair(field(stepRe, i), field(stepIm, i))
			next := t.rotate(p, step.re, step.im)
			t.set(p.re, next.re)
			t.set(p.im, next.im)
		}
		frame(scaled, func(tone int) mem { return t.indexed(rows, lanes, tone) })
		t.advance(floatBytes, gains)
		t.advanceBy(stride, rows)
	})
	for i, p := range phasors {
		t.storePair(field(phasorRe, i), field(phasorIm, i), p)
	}
}

func scatter(t *target) {
	const partBytes = toneCount * floatBytes
	room := t.stackRoom(2 * toneCount / t.lanes)
	tones(t, func(scaled []pair, cell func(int) mem) {
		for i, z := range scaled {
			t.storePair(room.plus(i*t.bytes()), room.plus(partBytes+i*t.bytes()), z)
		}
		end := t.newLabel("added")
		for tone := range toneCount {
			if tone > 0 && tone%4 == 0 {
				t.branch(opIfLess, t.parameter("tones"), tone+1, end)
			}
			re, im := inRow(cell(tone))
			for part, m := range []mem{re, im} {
				t.storeOne(m, t.add(t.loadFloats(m, 1), t.loadFloats(room.plus(part*partBytes+tone*floatBytes), 1)))
			}
		}
		t.label(end)
	})
}

// gather loads lane by lane, since on some processors the instruction for it is far slower.
func gather(t *target) {
	sums := t.argument("sums")
	tones(t, func(scaled []pair, cell func(int) mem) {
		for i, p := range scaled {
			var z [2]vec
			for lane := range t.lanes {
				re, im := inRow(cell(i*t.lanes + lane))
				for part, m := range []mem{re, im} {
					if x := t.factors(m, 1)(0).reads()[0]; lane == 0 {
						z[part] = x
					} else {
						t.into(z[part], opBlend, lane, z[part], x)
					}
				}
			}
			y, re, im := t.rotate(pair{z[0], z[1]}, p.re, p.im), t.at(sums, i), t.at(sums, len(scaled)+i)
			t.storePair(re, im, pair{t.add(y.re, re), t.add(y.im, im)})
		}
	})
}
