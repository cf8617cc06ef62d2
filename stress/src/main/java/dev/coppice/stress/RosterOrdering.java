package dev.coppice.stress;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;
import static org.openjdk.jcstress.annotations.Expect.FORBIDDEN;

import dev.coppice.support.Roster;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.II_Result;

/** A member joins and then reads a flag, while another thread sets the flag and then lists the members. */
@JCStressTest
@Outcome(id = "0, 0", expect = FORBIDDEN, desc = "neither saw the other")
@Outcome(expect = ACCEPTABLE)
@State
public class RosterOrdering {
    private final Roster<String> roster = new Roster<>("members");
    private volatile int flag;

    @Actor
    public void member(II_Result seen) {
        roster.join("member");
        seen.r1 = flag;
    }

    @Actor
    public void observer(II_Result seen) {
        flag = 1;
        seen.r2 = roster.members().size();
    }
}
