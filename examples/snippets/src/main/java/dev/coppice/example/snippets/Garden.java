package dev.coppice.example.snippets;

import dev.coppice.embed.Coppice;
import dev.coppice.records.Records;
import dev.coppice.store.Fqn;
import java.nio.file.Path;

public class Garden {
    record Plant(String latin, int age) {}

    public static void main(String[] args) {
        try (Coppice coppice = Coppice.open(Path.of("garden"))) {
            Records<Plant> plants = coppice.store().records(Fqn.of("plants"), Plant.class);
            coppice.store()
                    .update(
                            tx -> { // serializable, and on disk when it returns
                                Plant ash = plants.in(tx).find("ash").orElse(new Plant("Fraxinus excelsior", 0));
                                plants.in(tx).put("ash", new Plant(ash.latin(), ash.age() + 1));
                            });
            System.out.println(plants.get("ash")); // a year older at each run
        }
    }
}
