package dev.coppice.shell.internal;

import static org.assertj.core.api.Assertions.assertThat;

import dev.coppice.store.Fqn;
import dev.coppice.testing.Stores;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class StoreCommandsTest {
    @RegisterExtension
    final TestShell shell = new TestShell();

    @Test
    void putKeepsTextExactlyAndTypesOnlyOnRequest() throws Exception {
        assertThat(
                        shell.run(
                                "store:put /a t=007 e= u=x=y:=z n:=300 d:=300.0 big:=9007199254740993 b:=true l:='[1,\"a\"]'; store:get /a --json"))
                .containsExactly(
                        "{\"t\":\"007\",\"e\":\"\",\"u\":\"x=y:=z\",\"n\":300,\"d\":300.0,\"big\":9007199254740993,\"b\":true,\"l\":[1,\"a\"]}");
    }

    @ParameterizedTest
    @ValueSource(strings = {"007", "1.10", "98E743", "true", "null"})
    void bareWordsThatLookLikeValuesArriveAsTyped(String name) throws Exception {
        shell.store.put(Fqn.of("a"), name, "found");
        assertThat(shell.run("store:get /a " + name)).containsExactly("found");
    }

    @Test
    void storedControlCharactersNeverComeOutRaw() throws Exception {
        String hostile = "a\u001b[2J\u009b\rb";
        shell.store.put(Fqn.of("t", hostile), hostile, hostile);
        shell.store.put(Fqn.of("t"), "v", hostile);
        assertThat(String.join(
                        "", shell.run("store:ls /t; store:ls /t --json; store:tree /t; store:get /t; store:get /t v")))
                .contains("a\\u001b[2J\\u009b\\rb")
                .doesNotContain("\u001b", "\u009b", "\r");
    }

    @Test
    void nodesAreListedCountedMovedAndRemoved() throws Exception {
        shell.run("store:put /a/x v=1 w:=2; store:put /a/long~1name/z; store:mv /a /b/c");
        assertThat(shell.run("store:ls /b/c/; store:count /b/c"))
                .containsExactly("NAME       ATTRIBUTES", "long/name", "x          v=1  w:=2", "2");
        assertThat(shell.run("store:rm /b/c/x v; store:rm /b/c/long~1name; store:tree /b --json"))
                .containsExactly(
                        "[{\"path\":\"/b\",\"attributes\":{}},{\"path\":\"/b/c\",\"attributes\":{}},{\"path\":\"/b/c/x\",\"attributes\":{\"w\":2}}]");
        assertThat(shell.run("store:tree / --depth 1")).hasSize(2);
    }

    @Test
    void badInputNamesItsCauseAndChangesNothing() throws Exception {
        shell.run("store:put /a v=1");
        shell.assertFails("store:get a", "malformed path");
        shell.assertFails("store:get /a w", "no attribute 'w'", "[v]");
        shell.assertFails("store:put /a v=2 w:=nope", "w:=nope");
        shell.assertFails("store:put /a v=two words", "'words'", "quote");
        shell.assertFails("store:put /a v=[b=c]", "single quotes");
        shell.assertFails("store:rm /a v w", "no attribute 'w'");
        shell.assertFails("store:mv /a", "TO is missing", "usage: store:mv FROM TO");
        shell.assertFails("store:ls / --deep", "no option --deep");
        shell.assertFails("store:tree / --depth -1", "--depth", "whole number");
        assertThat(shell.run("store:get /a --json")).containsExactly("{\"v\":\"1\"}");
    }

    @Test
    void severalTransactionsAreOpenInOneShell() throws Exception {
        shell.run(
                "store:put /a v:=1; tx:begin old --isolation repeatable-read; store:get /a v; tx:begin new; store:put /a v:=2");
        assertThat(shell.run("lock:list --json"))
                .containsExactly("[{\"key\":\"/a\",\"holder\":\"transaction 2\",\"waiters\":[]}]");
        assertThat(shell.run("tx:list")).hasSize(3);
        assertThat(shell.run("tx:commit; store:get /a v; tx:use old; store:get /a v"))
                .containsExactly("2", "1");

        shell.assertFails("store:put /a v:=3", "was changed", "tx:rollback");
        shell.assertFails("store:put /b", "rolled back");
        assertThat(shell.run("tx:rollback; store:count /; tx:list --json")).containsExactly("1", "[]");
    }

    @Test
    void writesAfterASavepointOrInAKilledTransactionAreUndone() throws Exception {
        shell.run("tx:begin; store:put /a; tx:savepoint s; store:put /b; tx:rollback s; tx:commit");
        shell.run("tx:begin doomed; store:put /c; tx:kill doomed; store:put /d");
        assertThat(Stores.paths(shell.store)).containsExactly("/a", "/d");
        shell.assertFails("tx:commit", "no current transaction");
        shell.assertFails("tx:kill 99", "no open transaction 99");
    }

    @Test
    void anImportJoinsTheCurrentTransaction(@TempDir Path folder) throws Exception {
        shell.session.currentDir(folder);
        Files.writeString(folder.resolve("a.csv"), "id,n\n007,1\n");
        assertThat(
                        shell.run(
                                "tx:begin; store:import a.csv /t --key id; store:get /t/007 --json; tx:rollback; store:count /"))
                .containsExactly("{\"id\":\"007\",\"n\":1}", "0");
        shell.run("store:import a.csv /t --atomic --text; store:export /t b.csv");
        assertThat(folder.resolve("b.csv")).hasContent("id,n\r\n007,1\r\n");
    }

    @Test
    void completionOffersPathsOptionsAndAttributes() throws Exception {
        shell.run("store:put /ash/x; store:put /aspen height:=3; store:put /birch");
        assertThat(shell.session.execute("coppice:__complete store:ls /as")).isEqualTo(List.of("/ash/", "/aspen"));
        assertThat(shell.session.execute("coppice:__complete store:ls /ash/")).isEqualTo(List.of("/ash/x"));
        assertThat(shell.session.execute("coppice:__complete store:get /aspen h"))
                .isEqualTo(List.of("height"));
        assertThat(shell.session.execute("coppice:__complete store:tree --d")).isEqualTo(List.of("--depth"));
        assertThat(shell.session.execute("coppice:__complete tx:begin --isolation S"))
                .isEqualTo(List.of("SERIALIZABLE"));
    }

    @Test
    void everyCommandHasHelp() throws Exception {
        List<String> listing = shell.run("coppice:help");
        assertThat(listing).hasSizeGreaterThan(15);
        for (String row : listing.subList(1, listing.size())) {
            String name = row.substring(0, row.indexOf(' '));
            assertThat(shell.run(name + " --help"))
                    .isEqualTo(shell.run("coppice:help " + name))
                    .first()
                    .asString()
                    .startsWith("usage: " + name);
        }
    }

    @Test
    void aMissingServiceIsNamed() {
        shell.services.clear();
        shell.assertFails("store:ls /", "no Store service is running");
    }
}
