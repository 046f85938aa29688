package kernel

// A Rung is one pole of a lane filter, for a vector of lanes.
type Rung struct{ Pole, Tap, State [Row]float32 }

// Ladder filters one vector of lanes in place, down frames that are stride apart. The signal goes
// through a first-order all-pass section for each rung but the last, and the output is the sum of
// each section's state, and of what is left, times its tap. tile has room for the frames.
func (isa ISA) Ladder(rows Rows, frames, stride int, rungs []Rung, tile Rows) {
	_, _ = rungs[0], tile[frames*Row-1]
	isa.kernels().ladder(need(rows, (frames-1)*stride+Row), frames, stride, rungs, tile)
}

func ladderGo(rows Rows, frames, stride int, rungs []Rung, tile Rows) {
	for f := range frames {
		for i := range Lanes {
			x, y := rows.at(f*stride+i).add(point{subnormalGuard, 0}), point{}
			for k := range rungs[:len(rungs)-1] {
				r := &rungs[k]
				pole, last := Rows(r.Pole[:]).at(i), Rows(r.State[:]).at(i)
				w := x.add(pole.mul(last))
				x, y = last.sub(w.mul(point{pole.re, -pole.im})), y.add(w.mul(Rows(r.Tap[:]).at(i)))
				Rows(r.State[:]).set(i, w)
			}
			rows.set(f*stride+i, y.add(x.mul(Rows(rungs[len(rungs)-1].Tap[:]).at(i))))
		}
	}
}
