package dev.coppice.shell.internal;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

class QueryCommandsTest {
    @RegisterExtension
    final TestShell shell = new TestShell();

    @BeforeEach
    void fill() throws Exception {
        shell.run("store:put /t/a age:=3 kind=ash; store:put /t/b age:=30 kind=oak; store:put /t/c age:=20 kind=ash");
    }

    @Test
    void selectFiltersOrdersCountsAndExplains() throws Exception {
        assertThat(shell.run("query:select /t --where 'kind == \"ash\"' --order age --descending --limit 1 --json"))
                .containsExactly("[{\"name\":\"c\",\"attributes\":{\"age\":20,\"kind\":\"ash\"}}]");
        shell.run("meta:create index by_kind --on /t --attribute kind");
        assertThat(
                        shell.run(
                                "query:select /t k=ash --where 'kind == $k' --count; query:select /t --where 'kind == \"x\"' --explain"))
                .containsExactly("2", "use index by_kind for one value of kind in /t, then filter");
    }

    @Test
    void selectSortsBySeveralKeys() throws Exception {
        assertThat(shell.run("query:select /t --order kind --then age:desc"))
                .map(row -> row.split(" ", 2)[0])
                .containsExactly("NAME", "c", "a", "b");
        shell.assertFails("query:select /t --then age", "--order");
    }

    @Test
    void selectGivesPagesAndRefusesAnotherQuerysToken() throws Exception {
        String first = shell.run("query:select /t --order age --limit 2 --page --columns age --json")
                .get(0);
        assertThat(first).startsWith("{\"rows\":[{\"name\":\"a\",\"attributes\":{\"age\":3}},{\"name\":\"c\"");
        String token = first.replaceAll(".*\"next\":\"(.*)\"}", "$1");

        assertThat(shell.run("query:select /t --order age --columns age --json --after " + token))
                .containsExactly("{\"rows\":[{\"name\":\"b\",\"attributes\":{\"age\":30}}],\"next\":null}");
        assertThat(shell.run("query:select /t --order age --after " + token))
                .hasSize(2)
                .last()
                .asString()
                .startsWith("b");
        shell.assertFails("query:select /t --order kind --after " + token, "another query");
        shell.assertFails("query:select /t --after nonsense", "malformed");
        shell.assertFails("query:select /t --page --count", "cannot be combined");
    }

    @Test
    void oneAggregateIsPrintedBareAndSeveralAsATable() throws Exception {
        assertThat(shell.run(
                        "query:select /t --sum age; query:select /t --max kind; query:select /t --min none --json"))
                .containsExactly("53", "oak", "null");
        assertThat(shell.run("query:select /t --count --sum age")).containsExactly("COUNT  SUM(AGE)", "3      53");
        assertThat(shell.run("query:select /t --count --min age --json"))
                .containsExactly("{\"count\":3,\"min(age)\":3}");
        shell.assertFails("query:select /t --sum kind", "/t/a", "not a number");
    }

    @Test
    void groupsAreListedOrderedAndLimited() throws Exception {
        assertThat(shell.run("query:select /t --group kind --count --average age"))
                .containsExactly("KIND  COUNT  AVERAGE(AGE)", "ash   2      11.5", "oak   1      30");
        assertThat(shell.run("query:select /t --group kind --count --order count --limit 1 --json"))
                .containsExactly("[{\"kind\":\"oak\",\"count\":1}]");
        assertThat(shell.run("query:select /t --group kind --explain"))
                .containsExactly("scan the children of /t, then group by kind");
    }

    @Test
    void anIndexTakesSeveralAttributesAndKeepsThemWhenItIsAltered() throws Exception {
        shell.run("meta:create index i --on /t --attribute kind --attribute age; meta:alter index i --unique");

        assertThat(shell.run("meta:list --json").get(0)).contains("\"attribute\":[\"kind\",\"age\"]");
        assertThat(shell.run("query:select /t --where 'kind == \"ash\"' --order age --explain"))
                .containsExactly("use index i for one value of kind in /t, in the order of age, then filter");
        shell.assertFails("store:put /t/d age:=3 kind=ash", "kind = ash and age = 3");
        shell.assertFails("meta:create index j --on /t --attribute a --attribute a", "different attributes");
    }

    @Test
    void definitionsAreCreatedAlteredAndDroppedWithTheirDependents() throws Exception {
        shell.run(
                "meta:create function old --params a --body 'a > 10'; meta:create view elders --on /t --where 'old(age)'");
        assertThat(shell.run("query:call old 11; meta:alter function old --body 'a > 25'; query:select elders --count"))
                .containsExactly("true", "1");
        assertThat(shell.run("meta:deps old --json"))
                .containsExactly("[{\"relation\":\"used by\",\"name\":\"elders\",\"through\":\"old\"}]");
        shell.assertFails("meta:drop old", "elders", "cascade");
        shell.assertFails("meta:create view v --on /t --body 1", "not --body");
        assertThat(shell.run("meta:drop old --cascade; meta:list --json")).containsExactly("[]");
    }

    @Test
    void argumentsKeepTheirSpellingUnlessTheyAreJson() throws Exception {
        shell.run("meta:create function same --params a,b,c --body '[a, b, c]'");
        assertThat(shell.run("query:call same 007 7 '\"7\"'")).containsExactly("[\"007\",7,\"7\"]");
    }

    @Test
    void aPreparedStatementIsListedBlocksItsOwnShellAndCanBeKilled() throws Exception {
        shell.run("meta:create view all --on /t; query:prepare p all --where 'age > $least'");
        assertThat(shell.run("query:run p least:=10 --count; meta:locks"))
                .startsWith("2")
                .anyMatch(row -> row.contains("statement 'p'") && row.contains("all"));
        shell.assertFails("meta:drop all", "object in use", "statement 'p'");
        shell.run("meta:kill p; meta:drop all");
        shell.assertFails("query:run p least:=1", "killed");
        shell.run("query:close p");
    }

    @Test
    void aTriggerThatIsRolledBackIsGone() throws Exception {
        shell.run("tx:begin; meta:create trigger guard --on /t --body 'if (after.age < 0) fail(\"too young\")'");
        shell.assertFails("store:put /t/d age:=-1", "too young");
        assertThat(shell.run("tx:rollback; store:put /t/d age:=-1; store:count /t"))
                .containsExactly("4");
    }

    @Test
    void aBackupRestoresAndTheMechanismsShowTheirStatistics(@TempDir Path folder) throws Exception {
        shell.session.currentDir(folder);
        assertThat(shell.run("store:backup b; store:rm /t; store:restore b; store:count /t; store:check"))
                .containsExactly("3", "ok: 6 nodes checked");
        assertThat(shell.run("cycle:pump; cycle:stats; prefetch:stats"))
                .anyMatch(row -> row.startsWith("store"))
                .anyMatch(row -> row.startsWith("hits"));
    }
}
