package dev.coppice.records;

import static java.util.Map.entry;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.store.Fqn;
import dev.coppice.store.Isolation;
import dev.coppice.store.NotFoundException;
import dev.coppice.store.Savepoint;
import dev.coppice.store.Transaction;
import dev.coppice.testing.Background;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class RecordsTest extends MappingFixture {
    record Place(String bed) {}

    record Plant(int age, Place place) {
        Plant older() {
            return new Plant(age + 1, place);
        }
    }

    private static final Plant ASH = new Plant(20, new Place("north"));
    private static final Plant ELM = new Plant(5, null);

    private final Records<Plant> plants = store.records(TOP, Plant.class);

    @Test
    void putsGetsListsAndRemovesChildren() {
        assertThat(List.of(plants.put("elm", ASH), plants.put("elm", ELM), plants.put("ash", ASH)))
                .containsExactly(false, true, false);

        assertThat(plants.get("elm")).isEqualTo(ELM);
        assertThat(plants.find("ash")).contains(ASH);
        assertThat(plants.stream()).containsExactly(ASH, ELM);
        assertThat(List.of(plants.remove("ash"), plants.remove("ash"))).containsExactly(true, false);
        assertThat(plants.entries()).containsExactly(entry("elm", ELM));
    }

    @Test
    void aMissingChildIsEmptyForFindAndAnErrorForGetAndUpdate() {
        assertThat(plants.find("oak")).isEmpty();
        assertThatThrownBy(() -> plants.get("oak"))
                .isInstanceOf(NotFoundException.class)
                .hasMessageContaining("/t/oak");
        assertThatThrownBy(() -> plants.update("oak", Plant::older)).isInstanceOf(NotFoundException.class);
        assertThat(store.get(TOP).exists()).isFalse();
    }

    @Test
    void putReplacesEveryAttributeAndKeepsTheChildsChildren() {
        store.put(NODE, "colour", "green");
        store.put(NODE.child("leaf"), "size", 1);

        plants.put("n", ELM);

        assertThat(stored()).isEqualTo(Map.of("age", 5L));
        assertThat(store.get(NODE.child("leaf")).exists()).isTrue();
    }

    @Test
    void updateKeepsWhatTheClassDoesNotKnowAndRemovesWhatBecameNull() {
        store.replace(NODE, Map.of("age", 20, "place.bed", "north", "place.row", 3, "placed", true), new byte[] {1});

        assertThat(plants.update("n", plant -> ELM)).isEqualTo(ELM);

        assertThat(stored()).isEqualTo(Map.of("age", 5L, "placed", true));
        assertThat(store.get(NODE).annotation()).containsExactly(1);
    }

    public static class Note {
        public String text;
    }

    @Test
    void updateSeesAFieldThatWasClearedInPlace() {
        store.put(NODE, "text", "old");

        store.records(TOP, Note.class).update("n", note -> {
            note.text = null;
            return note;
        });

        assertThat(stored()).isEmpty();
    }

    @ParameterizedTest
    @EnumSource(Isolation.class)
    void anUpdateThatMeetsAnotherLosesNeither(Isolation isolation) {
        plants.put("ash", ASH);
        Background<Plant> second;
        try (Transaction first = store.begin()) {
            plants.in(first).update("ash", Plant::older);
            second = Background.call(() ->
                    store.compute(isolation, tx -> plants.in(tx).update("ash", Plant::older)));
            Background.until(first::isBlockingOthers);
            first.commit();
        }

        assertThat(second.join().age()).isEqualTo(22);
        assertThat(plants.get("ash").age()).isEqualTo(22);
    }

    @Test
    void aViewInATransactionSharesItsWritesAndSavepoints() {
        try (Transaction tx = store.begin()) {
            Records<Plant> own = plants.in(tx);
            own.put("ash", ASH);
            Savepoint savepoint = tx.savepoint();
            own.put("elm", ELM);
            assertThat(tx.records(TOP, Plant.class).stream()).containsExactly(ASH, ELM);
            assertThat(plants.stream()).isEmpty();
            tx.rollback(savepoint);
            tx.commit();
        }
        assertThat(plants.stream()).containsExactly(ASH);
    }

    @Test
    void anObjectIsMadeOfOneVersionEvenIfACommitComesBetweenItsComponents() {
        record Span(StringBuilder from, long to) {}
        store.put(NODE, Map.of("from", "1", "to", 1));
        Converter interfering = Converter.of(StringBuilder.class, String.class, Object::toString, text -> {
            store.put(NODE, Map.of("from", "2", "to", 2));
            return new StringBuilder(text);
        });

        assertThat(store.records(TOP, Mapping.of(Span.class, interfering)).get("n"))
                .hasToString("Span[from=1, to=1]");
    }

    @Test
    void aChildThatIsRemovedDuringAListingIsLeftOut() {
        List.of("a", "b", "c").forEach(name -> plants.put(name, ELM));
        Iterator<Map.Entry<String, Plant>> listing = plants.entries().iterator();
        assertThat(listing.next().getKey()).isEqualTo("a");

        plants.remove("b");

        assertThat(listing.next().getKey()).isEqualTo("c");
    }

    @Test
    void theMappingReadsTheChangesThatAListenerHears() {
        CompletableFuture<Plant> heard = new CompletableFuture<>();
        Fqn ash = TOP.child("ash");
        store.listen(
                ash,
                (commit, changes) ->
                        heard.complete(plants.mapping().read(ash, changes.get(0).after())));

        plants.put("ash", ASH);

        assertThat(heard.join()).isEqualTo(ASH);
    }
}
