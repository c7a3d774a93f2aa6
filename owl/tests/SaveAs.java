import java.io.*;
import org.semanticweb.owlapi.apibinding.OWLManager;
import org.semanticweb.owlapi.formats.*;
import org.semanticweb.owlapi.io.FileDocumentSource;
import org.semanticweb.owlapi.model.*;

/** Saves each ontology after the first argument, a folder, into that folder in four syntaxes. */
public class SaveAs {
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
        for (int index = 1; index < arguments.length; index++) {
            File file = new File(arguments[index]);
            OWLOntologyManager manager = OWLManager.createOWLOntologyManager();
            // Should an import get past the configuration, this ends the run before it is fetched.
            manager.getIRIMappers().add(iri -> {
                throw new IllegalStateException("imports are not loaded: " + iri);
            });
            OWLOntology ontology = manager.loadOntologyFromOntologyDocument(
                    new FileDocumentSource(file, formatOf(file.getName())), new WithoutImports());
            for (String end : new String[] {"owl", "ttl", "owx", "ofn"}) {
                File saved = new File(arguments[0], file.getName() + "." + end);
                try (OutputStream stream = new FileOutputStream(saved)) {
                    manager.saveOntology(ontology, formatOf(end), stream);
                }
            }
        }
    }
}
