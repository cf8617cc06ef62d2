package dev.coppice.shell.internal;

import static org.assertj.core.api.Assertions.assertThat;

import dev.coppice.store.Fqn;
import java.math.BigDecimal;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class CounterAndExpiryCommandsTest {
    @RegisterExtension
    final TestShell shell = new TestShell();

    @Test
    void addCountsInLongsAndExactFractions() throws Exception {
        shell.run("store:add /c n 5; store:add /c n -2; store:add /c price 0.10; store:add /c price 0.2");

        assertThat(shell.store.get(Fqn.of("c")).attributes())
                .isEqualTo(Map.of("n", 3L, "price", new BigDecimal("0.30")));
        shell.assertFails("store:add /c n many", "'many'", "number");
    }

    @Test
    void nextGivesNamesInOrder() throws Exception {
        assertThat(shell.run("store:next orders; store:next orders"))
                .containsExactly("0000000000000000001", "0000000000000000002");
    }

    @Test
    void aDeadlineIsSetShownLiftedAndReached() throws Exception {
        shell.run("store:put /s user=ann --expire 7d");
        assertThat(shell.store.get(Fqn.of("s")).deadline()).isPresent();

        assertThat(
                        shell.run(
                                "store:expire /s 2999-01-01T00:00:00Z; store:expire /s; store:expire /s never; store:expire /s"))
                .containsExactly("2999-01-01T00:00:00Z", "never");

        shell.run("store:expire /s 0s");
        shell.assertFails("store:expire /s 10m", "there is no node /s");
    }

    @Test
    void aPutWithAMalformedDeadlineWritesNothing() {
        shell.assertFails("store:put /s user=ann --expire soon", "'soon'", "10m");

        assertThat(shell.store.get(Fqn.of("s")).exists()).isFalse();
    }
}
