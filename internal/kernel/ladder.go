package kernel

// A Rung is one pole of a Kautz filter, for a vector of lanes. Each field is a row of complex numbers.
type Rung struct{ Pole, Tap, State [Row]float32 }

// Ladder runs a Kautz filter on one vector of lanes, in place, through frames that are stride apart.
//
// The signal goes through a first-order all-pass section for each rung but the last. The output is the sum of each
// such section's state times its tap, and of the end of the chain times the last rung's tap. An all-pass chain keeps
// the signal's level, so this form stays accurate in float32 at any order.
//
// tile is scratch space, of a row for each frame.
func (isa ISA) Ladder(rows Rows, frames, stride int, rungs []Rung, tile Rows) {
	_ = rungs[0]
	_ = tile[frames*Row-1]
	rows = mustHold(rows, (frames-1)*stride+Row)
	isa.kernels().ladder(rows, frames, stride, rungs, tile)
}

// ladderGo takes each sample down the whole chain, and so needs no tile. Each all-pass section has the response
// (1/z - conj(pole)) / (1 - pole/z).
func ladderGo(rows Rows, frames, stride int, rungs []Rung, tile Rows) {
	for f := range frames {
		for i := range Lanes {
			signal := rows.at(f*stride + i).add(complexFloat{re: subnormalGuard})
			var sum complexFloat
			for k := range rungs[:len(rungs)-1] {
				rung := &rungs[k]
				pole := Rows(rung.Pole[:]).at(i)
				previous := Rows(rung.State[:]).at(i)

				state := signal.add(pole.mul(previous))
				signal = previous.sub(state.mul(pole.conj()))
				sum = sum.add(state.mul(Rows(rung.Tap[:]).at(i)))
				Rows(rung.State[:]).set(i, state)
			}

			finalTap := Rows(rungs[len(rungs)-1].Tap[:]).at(i)
			rows.set(f*stride+i, sum.add(signal.mul(finalTap)))
		}
	}
}
