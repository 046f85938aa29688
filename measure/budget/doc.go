// Package budget calculates a scenario's transmission plan. It runs no signal.
//
// A planner works from the middle outwards. The route gives the four-wire circuit its loss,
// its delay and its noise, source by source (G.222). Each end adds the loudness ratings of its
// loop and telephone (G.121), and returns an echo through its hybrid (G.122), as each terminal
// does through its go-to-return crosstalk. The echoes close a loop, which repeats them, and sings
// if it has no loss left at some frequency. The E-model of G.107 then combines loudness, noise,
// echo and delay in one rating for each party.
//
// [Draw] returns all this as a [Budget], and [Budget.Figures] as a flat list beside the
// objectives. The plan is that of plant in good order and below overload, at the start of the
// call. [Budget.Omitted] names what a scenario has beyond that: package measure finds its
// effect with signals.
package budget
