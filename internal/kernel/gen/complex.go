package main

// A complexVector is a complex number in each lane, with the real and the imaginary parts in a register each.
type complexVector struct{ re, im vector }

// A complexOperand is a complexVector whose parts may still be in memory, or be factors.
type complexOperand struct{ re, im operand }

// A complexMemory is where the two parts of a complexVector lie.
type complexMemory struct{ re, im memory }

func (z complexVector) operand() complexOperand { return complexOperand{re: z.re, im: z.im} }
func (m complexMemory) operand() complexOperand { return complexOperand{re: m.re, im: m.im} }

// complexBytes returns the size of a complexVector.
func (t *target) complexBytes() int { return 2 * t.vectorBytes() }

// adjacentParts addresses a vector of real parts at m, and the vector of imaginary parts that follows it.
func (t *target) adjacentParts(m memory) complexMemory {
	return complexMemory{re: m, im: m.plus(t.vectorBytes())}
}

// inRow addresses the complex numbers of a kernel.Rows whose first real part is at m. Sixteen lanes take two rows.
func inRow(m memory) complexMemory {
	m.gap = 2 * fieldBytes
	return complexMemory{re: m, im: m.plus(fieldBytes)}
}

// newComplex returns two registers that nothing has written yet.
func (t *target) newComplex() complexVector {
	return complexVector{re: t.newVector(), im: t.newVector()}
}

// loadComplex is load, for both parts.
func (t *target) loadComplex(z complexOperand) complexVector {
	return complexVector{re: t.load(z.re), im: t.load(z.im)}
}

// preloadComplex is preload, for both parts.
func (t *target) preloadComplex(z complexOperand) complexOperand {
	return complexOperand{re: t.preload(z.re), im: t.preload(z.im)}
}

// moveComplex is move, for both parts.
func (t *target) moveComplex(dst complexVector, src complexOperand) {
	t.move(dst.re, src.re)
	t.move(dst.im, src.im)
}

// storeComplex is store, for both parts.
func (t *target) storeComplex(m complexMemory, z complexVector) {
	t.store(m.re, z.re)
	t.store(m.im, z.im)
}

// addComplex returns z + w.
func (t *target) addComplex(z complexVector, w complexOperand) complexVector {
	return complexVector{re: t.add(z.re, w.re), im: t.add(z.im, w.im)}
}

// scaleComplex returns z times a real factor.
func (t *target) scaleComplex(z complexVector, factor operand) complexVector {
	return complexVector{re: t.mul(z.re, factor), im: t.mul(z.im, factor)}
}

// plusScaled returns sum + z·factor, for a real factor.
func (t *target) plusScaled(sum, z complexVector, factor operand) complexVector {
	re := t.plusProduct(sum.re, z.re, factor)
	im := t.plusProduct(sum.im, z.im, factor)
	return complexVector{re: re, im: im}
}

// mulComplex returns z·w.
func (t *target) mulComplex(z complexVector, w complexOperand) complexVector {
	re := t.minusProduct(t.mul(z.re, w.re), z.im, w.im)
	im := t.plusProduct(t.mul(z.im, w.re), z.re, w.im)
	return complexVector{re: re, im: im}
}

// addComplexProduct adds z·w to sum, in place.
func (t *target) addComplexProduct(sum, z, w complexVector) {
	t.addProduct(sum.re, z.re, w.re)
	t.addProduct(sum.im, z.re, w.im)
	t.subProduct(sum.re, z.im, w.im)
	t.addProduct(sum.im, z.im, w.re)
}
