import java.io.File;
import java.lang.management.ManagementFactory;
import org.semanticweb.owlapi.apibinding.OWLManager;
import org.semanticweb.owlapi.formats.*;
import org.semanticweb.owlapi.io.FileDocumentSource;
import org.semanticweb.owlapi.model.*;

/** Prints the least CPU seconds in which one thread of a warm OWL API reads each file. */
public class TimeOwlApi {
    /** Follows no import, and so opens no connection. */
    static class WithoutImports extends OWLOntologyLoaderConfiguration {
        @Override
        public boolean isIgnoredImport(IRI iri) {
            return true;
        }
    }

    /** Left to itself, the OWL API tries each of its parsers in turn. */
    static OWLDocumentFormat formatOf(String name) {
        return switch (name.substring(name.lastIndexOf('.') + 1)) {
            case "ofn" -> new FunctionalSyntaxDocumentFormat();
            case "obo" -> new OBODocumentFormat();
            case "ttl" -> new TurtleDocumentFormat();
            case "owx" -> new OWLXMLDocumentFormat();
            default -> new RDFXMLDocumentFormat();
        };
    }

    public static void main(String[] arguments) throws Exception {
        int repetitions = Integer.parseInt(arguments[0]);
        for (int index = 1; index < arguments.length; index++) {
            String name = arguments[index];
            long best = Long.MAX_VALUE;
            for (int round = 0; round < repetitions; round++) {
                OWLOntologyManager manager = OWLManager.createOWLOntologyManager();
                // Should an import get past the configuration, this ends the run before a fetch.
                manager.getIRIMappers().add(iri -> {
                    throw new IllegalStateException("imports are not loaded: " + iri);
                });
                long start = ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime();
                manager.loadOntologyFromOntologyDocument(
                        new FileDocumentSource(new File(name), formatOf(name)),
                        new WithoutImports());
                long end = ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime();
                best = Math.min(best, end - start);
            }
            System.out.println(best / 1e9);
        }
    }
}
