package dev.coppice.support;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class RosterTest {
    @Test
    void aRosterGrowsAndReusesFreedSlots() {
        Roster<Integer> roster = new Roster<>("numbers");
        List<Integer> seats = IntStream.range(0, 100).mapToObj(roster::join).toList();
        assertThat(roster.members()).hasSize(100).doesNotHaveDuplicates();

        roster.leave(seats.get(3));

        assertThat(roster.members()).hasSize(99).doesNotContain(3);
        assertThat(roster.join(100)).isEqualTo(seats.get(3));
    }
}
