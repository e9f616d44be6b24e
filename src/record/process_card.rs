//! What a generator's process lines say of the diagrams that it used.

#[derive(Clone, Debug, Default)]
pub struct ProcessCard {
    pub lines: Vec<ProcessLine>,
    /// Its name, where the model is not the Standard Model.
    pub other_model: Option<String>,
    /// Whether a particle was given a helicity.
    pub is_polarised: bool,
    /// Whether diagrams were excluded or required, or only some terms of their square were kept.
    pub is_restricted: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ProcessLine {
    /// Its outgoing quarks, tops and gluons.
    pub coloured: u8,
    /// Whether events can have one parton more.
    pub is_nlo: bool,
    /// The fewest and the most strong couplings of a diagram, where the line bounds them.
    pub strong_couplings: Option<(u8, u8)>,
}
