//! The constructors of OWL 2 and SWRL, and what each takes.

/// What may stand at an argument place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    Axiom,
    Entity,
    Class,
    Property,
    /// A property, or a chain of them.
    SubProperty,
    DataProperty,
    Range,
    Individual,
    Literal,
    Number,
    /// A body or a head of a SWRL rule, or a list of keys.
    Group,
    RuleAtom,
    /// Anything, since its meaning does not matter to us.
    Any,
}

impl Sort {
    pub fn words(self) -> &'static str {
        match self {
            Sort::Axiom => "an axiom",
            Sort::Entity => "an entity, such as `Class(…)`",
            Sort::Class => "a class expression",
            Sort::Property | Sort::SubProperty => "an object property",
            Sort::DataProperty => "a data property",
            Sort::Range => "a data range",
            Sort::Individual => "an individual",
            Sort::Literal => "a literal",
            Sort::Number => "a number",
            Sort::Group => "a list",
            Sort::RuleAtom => "an atom of a rule",
            Sort::Any => "a value",
        }
    }
}

/// A constructor gives a `result`. It takes `fixed`, and then any number of `more`.
pub struct Signature {
    pub result: Sort,
    pub fixed: &'static [Sort],
    pub more: Option<Sort>,
}

macro_rules! keywords {
    ($($result:ident { $($name:ident($($fixed:ident),* $(; $more:ident)?))* })*) => {
        /// A constructor, named as in the functional syntax.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum Keyword { $($($name,)*)* }

        impl Keyword {
            pub const NAMES: &[&str] = &[$($(stringify!($name),)*)*];

            pub fn from_name(name: &str) -> Option<Self> {
                match name {
                    $($(stringify!($name) => Some(Keyword::$name),)*)*
                    _ => None,
                }
            }

            pub fn signature(self) -> Signature {
                match self {
                    $($(Keyword::$name => Signature {
                        result: Sort::$result,
                        fixed: &[$(Sort::$fixed),*],
                        more: None$(.or(Some(Sort::$more)))?,
                    },)*)*
                }
            }
        }
    };
}

keywords! {
    Entity {
        Class(Class)
        ObjectProperty(Property)
        DataProperty(DataProperty)
        AnnotationProperty(Any)
        Datatype(Range)
        NamedIndividual(Individual)
    }
    Property {
        ObjectInverseOf(Property)
    }
    SubProperty {
        ObjectPropertyChain(Property; Property)
    }
    Class {
        ObjectIntersectionOf(; Class)
        ObjectUnionOf(; Class)
        ObjectComplementOf(Class)
        ObjectOneOf(; Individual)
        ObjectSomeValuesFrom(Property, Class)
        ObjectAllValuesFrom(Property, Class)
        ObjectHasValue(Property, Individual)
        ObjectHasSelf(Property)
        ObjectMinCardinality(Number, Property, Class)
        ObjectMaxCardinality(Number, Property, Class)
        ObjectExactCardinality(Number, Property, Class)
        DataSomeValuesFrom(DataProperty, Range)
        DataAllValuesFrom(DataProperty, Range)
        DataHasValue(DataProperty, Literal)
        DataMinCardinality(Number, DataProperty, Range)
        DataMaxCardinality(Number, DataProperty, Range)
        DataExactCardinality(Number, DataProperty, Range)
    }
    Range {
        DataIntersectionOf(; Range)
        DataUnionOf(; Range)
        DataComplementOf(Range)
        DataOneOf(; Literal)
        DatatypeRestriction(Range; Any)
    }
    Group {
        ObjectKeys(; Property)
        DataKeys(; DataProperty)
        Body(; RuleAtom)
        Head(; RuleAtom)
    }
    RuleAtom {
        ClassAtom(Class, Any)
        DataRangeAtom(Range, Any)
        ObjectPropertyAtom(Property, Any, Any)
        DataPropertyAtom(DataProperty, Any, Any)
        BuiltInAtom(; Any)
        SameIndividualAtom(Any, Any)
        DifferentIndividualsAtom(Any, Any)
    }
    Any {
        Variable(Any)
        Annotation(Any, Any)
        Import(Individual)
    }
    Axiom {
        Declaration(Entity)
        SubClassOf(Class, Class)
        EquivalentClasses(Class; Class)
        DisjointClasses(Class; Class)
        DisjointUnion(Class; Class)
        SubObjectPropertyOf(SubProperty, Property)
        EquivalentObjectProperties(Property; Property)
        DisjointObjectProperties(Property; Property)
        InverseObjectProperties(Property, Property)
        ObjectPropertyDomain(Property, Class)
        ObjectPropertyRange(Property, Class)
        FunctionalObjectProperty(Property)
        InverseFunctionalObjectProperty(Property)
        ReflexiveObjectProperty(Property)
        IrreflexiveObjectProperty(Property)
        SymmetricObjectProperty(Property)
        AsymmetricObjectProperty(Property)
        TransitiveObjectProperty(Property)
        SubDataPropertyOf(DataProperty, DataProperty)
        EquivalentDataProperties(DataProperty; DataProperty)
        DisjointDataProperties(DataProperty; DataProperty)
        DataPropertyDomain(DataProperty, Class)
        DataPropertyRange(DataProperty, Range)
        FunctionalDataProperty(DataProperty)
        DatatypeDefinition(Range, Range)
        HasKey(Class, Group, Group)
        DLSafeRule(Group, Group)
        SameIndividual(; Individual)
        DifferentIndividuals(; Individual)
        ClassAssertion(Class, Individual)
        ObjectPropertyAssertion(Property, Individual, Any)
        NegativeObjectPropertyAssertion(Property, Individual, Any)
        DataPropertyAssertion(DataProperty, Individual, Any)
        NegativeDataPropertyAssertion(DataProperty, Individual, Any)
        AnnotationAssertion(Any, Any, Any)
        SubAnnotationPropertyOf(Any, Any)
        AnnotationPropertyDomain(Any, Any)
        AnnotationPropertyRange(Any, Any)
        // Ours, for a triple or an OBO tag that makes no axiom of OWL 2.
        NotOwl(; Any)
    }
}

impl Keyword {
    pub fn name(self) -> &'static str {
        Keyword::NAMES[self as usize]
    }
}

impl Signature {
    /// The sort of each argument in turn.
    pub fn sorts(&self) -> impl Iterator<Item = Sort> + use<> {
        self.fixed.iter().copied().chain(self.more.into_iter().cycle())
    }
}
