package dev.coppice.shell.internal;

import static org.assertj.core.api.Assertions.assertThat;

import dev.coppice.shell.internal.control.SessionVariables;
import dev.coppice.store.Fqn;
import java.util.List;
import java.util.function.IntSupplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ListingTest {
    @RegisterExtension
    final TestShell shell = new TestShell();

    private void onTerminal(int width) {
        shell.session.put(SessionVariables.SCREEN_WIDTH, (IntSupplier) () -> width);
    }

    private void fill(int rows) {
        shell.store.update(tx ->
                IntStream.range(0, rows).forEach(i -> tx.put(Fqn.of("t", "r" + (10_000 + i)), "n", i)));
    }

    @Test
    void aTerminalGetsAColumnForEachAttributeAndAPipeDoesNot() throws Exception {
        shell.run("store:put /t/a id:=7 z=x; store:put /t/b id:=100 city=Rome z=y");
        onTerminal(80);
        assertThat(shell.run("query:select /t"))
                .containsExactly("NAME   id  city  z", "a       7        x", "b     100  Rome  y");
        assertThat(shell.run("f = { query:select /t }; f | head 1")).containsExactly("NAME  ATTRIBUTES");
    }

    @Test
    void aNarrowTerminalCutsTextButNeverNumbersAndNamesWhatItLeavesOut() throws Exception {
        shell.run("store:put /t/a text=" + "漢".repeat(40) + " n:=123456789012345 last=something");
        onTerminal(37);
        assertThat(shell.run("query:select /t")).last().isEqualTo("a     漢漢漢漢漢漢…   123456789012345");
        assertThat(shell.messages()).contains("not shown: last");
    }

    @Test
    void chosenColumnsMayBeNestedAndAMistypedOneIsPointedOut() throws Exception {
        shell.run("store:put /t/a amount:=5 other=x; store:put /t/a/addr city=Rome");
        assertThat(shell.run("query:select /t --columns addr.city,amount"))
                .containsExactly("NAME  addr.city  amount", "a     Rome            5");
        assertThat(shell.run("store:ls /t --columns amont,other --json"))
                .containsExactly("[{\"name\":\"a\",\"attributes\":{\"other\":\"x\"}}]");
        assertThat(shell.messages()).contains("no row has 'amont'; did you mean 'amount'?");
    }

    @ParameterizedTest
    @ValueSource(strings = {"store:ls /t", "query:select /t", "store:tree /t"})
    void aLongListingStopsOnlyAtAPromptAndSaysHowToGoOn(String command) throws Exception {
        fill(150);
        assertThat(shell.run(command)).hasSize(151);
        shell.session.put(SessionVariables.AT_PROMPT, true);
        List<String> first = shell.run(command);
        assertThat(shell.messages()).contains("--skip 100", "--all");
        List<String> rest = shell.run(command + " --skip 100");
        assertThat(shell.messages()).isEmpty();
        assertThat(Stream.concat(first.stream(), rest.stream()).filter(line -> line.contains("n:=")))
                .hasSize(150)
                .doesNotHaveDuplicates();
        assertThat(shell.run(command + " --all")).hasSize(151);
        assertThat(shell.run(command + " | head 200")).hasSize(151);
    }

    @Test
    void aClosedPipeEndsAListingWithoutAnError() throws Exception {
        fill(20_000);
        assertThat(shell.run("store:ls /t | head 1")).hasSize(1);
        assertThat(shell.run("store:export /t - | head 1")).containsExactly("{");
        assertThat(shell.messages()).isEmpty();
        assertThat(shell.session.get("pipe-exception")).isNull();
    }

    @Test
    void theLastChildrenAreListedInReverse() throws Exception {
        fill(5);
        assertThat(shell.run("store:ls /t --reverse --limit 2"))
                .containsExactly("NAME    ATTRIBUTES", "r10004  n:=4", "r10003  n:=3");
    }

    @Test
    void aSubtreeIsRemovedInBatchesOutsideTransactionsOnly() throws Exception {
        fill(3);
        shell.assertFails("tx:begin; store:rm /t --in-batches", "end the current transaction");
        assertThat(shell.run("tx:rollback; store:rm /t --in-batches; store:count /"))
                .containsExactly("0");
        assertThat(shell.messages()).contains("removed 4 nodes");
    }

    @Test
    void thePromptIsToldOfOpenTransactions() throws Exception {
        assertThat(shell.session.execute("coppice:__state")).isEqualTo("");
        assertThat(shell.session.execute("tx:begin a; tx:begin b; coppice:__state"))
                .isEqualTo("tx b, 1 more open");
        assertThat(shell.session.execute("tx:commit; coppice:__state")).isEqualTo("1 tx open");
    }
}
