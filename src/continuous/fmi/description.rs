//! What `modelDescription.xml` says of a unit.

use anyhow::{Context, Result, anyhow, bail, ensure};
use roxmltree::{Document, Node};
use rustc_hash::FxHashSet;

/// The parser sets aside some 70 bytes for each `<` and each `=`.
const MOST_MARKS: usize = 10_000_000;

#[derive(Clone, Debug, PartialEq)]
pub enum Scalar {
    Real(f64),
    /// Also an item of an enumeration.
    Integer(i32),
    Boolean(bool),
    String(String),
}

pub struct Variable {
    pub name: String,
    pub reference: u32,
    pub causality: String,
    pub variability: String,
    /// If it has none, this tells only its type.
    pub start: Scalar,
    pub has_start: bool,
}

pub struct Description {
    pub guid: String,
    /// The name of its library.
    pub identifier: String,
    pub has_variable_steps: bool,
    pub is_once_per_process: bool,
    pub can_keep_state: bool,
    pub can_serialize_state: bool,
    pub step: Option<f64>,
    pub tolerance: Option<f64>,
    pub variables: Vec<Variable>,
}

fn child<'a>(parent: Node<'a, 'a>, tag: &str) -> Option<Node<'a, 'a>> {
    parent.children().find(|node| node.has_tag_name(tag))
}

fn required<'a>(node: Node<'a, '_>, attribute: &str) -> Result<&'a str> {
    node.attribute(attribute).with_context(|| format!("a {} has no {attribute}", node.tag_name().name()))
}

fn boolean(text: &str) -> Option<bool> {
    ["false", "true", "0", "1"].iter().position(|word| *word == text.trim()).map(|index| index % 2 == 1)
}

impl Description {
    pub fn parse(text: &str) -> Result<Description> {
        ensure!(
            text.bytes().filter(|byte| b"<=".contains(byte)).count() <= MOST_MARKS,
            "its modelDescription.xml has more than the limit of {MOST_MARKS} tags and attributes"
        );
        let document =
            Document::parse(text).map_err(|error| anyhow!("its modelDescription.xml is damaged: {error}"))?;
        let top = document.root_element();
        ensure!(top.has_tag_name("fmiModelDescription"), "its modelDescription.xml describes no FMI unit");
        let version = top.attribute("fmiVersion").unwrap_or("unknown").trim();
        ensure!(version == "2.0" || version.starts_with("2.0."), "it is for FMI {version:.20}; export it for FMI 2.0");
        let Some(kind) = child(top, "CoSimulation") else {
            let kind =
                if child(top, "ModelExchange").is_some() { "for Model Exchange only" } else { "of no known kind" };
            bail!("it is {kind}; export it for Co-Simulation");
        };
        Description::read(top, kind).context("its modelDescription.xml is wrong")
    }

    fn read(top: Node, kind: Node) -> Result<Description> {
        let flag = |name| kind.attribute(name).and_then(boolean).unwrap_or(false);
        let experiment = |name| {
            let number: f64 = child(top, "DefaultExperiment")?.attribute(name)?.trim().parse().ok()?;
            (number > 0.0 && number.is_finite()).then_some(number)
        };
        let nodes = child(top, "ModelVariables").into_iter().flat_map(|all| all.children());
        let variables = nodes.filter(|node| node.has_tag_name("ScalarVariable")).map(Variable::read);
        let (variables, mut names) = (variables.collect::<Result<Vec<_>>>()?, FxHashSet::default());
        if let Some(namesake) = variables.iter().find(|variable| !names.insert(&variable.name)) {
            bail!("two variables are named {:.200}", namesake.name);
        }
        Ok(Description {
            guid: required(top, "guid")?.to_owned(),
            identifier: required(kind, "modelIdentifier")?.to_owned(),
            has_variable_steps: flag("canHandleVariableCommunicationStepSize"),
            is_once_per_process: flag("canBeInstantiatedOnlyOncePerProcess"),
            can_keep_state: flag("canGetAndSetFMUstate"),
            can_serialize_state: flag("canSerializeFMUstate"),
            step: experiment("stepSize"),
            tolerance: experiment("tolerance"),
            variables,
        })
    }
}

impl Variable {
    fn read(node: Node) -> Result<Variable> {
        let name = required(node, "name")?;
        let wrong = |what: &str| format!("the variable {name:.200} has no valid {what}");
        let typed =
            ["Real", "Integer", "Enumeration", "Boolean", "String"].into_iter().find_map(|tag| child(node, tag));
        let typed = typed.with_context(|| wrong("type"))?;
        let given = typed.attribute("start");
        let number = given.unwrap_or("0").trim();
        let start = match typed.tag_name().name() {
            "Real" => number.parse().ok().map(Scalar::Real),
            "Boolean" => boolean(number).map(Scalar::Boolean),
            "String" => Some(Scalar::String(given.unwrap_or_default().to_owned())),
            _ => number.parse().ok().map(Scalar::Integer),
        };
        Ok(Variable {
            name: name.to_owned(),
            reference: required(node, "valueReference")?
                .trim()
                .parse()
                .ok()
                .with_context(|| wrong("valueReference"))?,
            causality: node.attribute("causality").unwrap_or("local").to_owned(),
            variability: node.attribute("variability").unwrap_or("continuous").to_owned(),
            start: start.with_context(|| wrong("start value"))?,
            has_start: given.is_some(),
        })
    }
}
