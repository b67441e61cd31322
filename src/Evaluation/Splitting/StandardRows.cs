using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Expressions.Measures;
using CompositeOpt.Modeling.Language;
using CompositeOpt.Modeling.Problems;

namespace CompositeOpt.Evaluation.Splitting;

/// <summary>A constraint as one scenario-free function that must be at most 0, or equal to 0.</summary>
internal sealed record StandardConstraint(Constraint Source, Node Body, bool IsEquality);

/// <summary>
/// A model's objective, to be minimised, and its constraints in standard form, in a graph of their own.
/// </summary>
internal sealed record StandardRows(Node Objective, StandardConstraint[] Constraints)
{
    public static StandardRows Of(Model model, IFunctionSource? functions = null)
    {
        var graph = new Graph();
        Node? Replace(Node node, Node[] arguments) => node.Operation switch
        {
            Total when !arguments[0].DependsOn(Dependence.Scenario) => (model.Scenarios?.Count ?? 1) * arguments[0],
            Sum => WrittenForms.Gathered(arguments),
            _ => functions?.LeafFor(node, graph),
        };
        var sides = graph.Import([.. Model.Roots(model.Objective, model.Constraints)], Replace);
        if (sides[0].DependsOn(Dependence.Scenario))
        {
            throw new InputException(
                "the objective has a value in each scenario; put it inside a measure, such as mean or cvar",
                graph.OriginOf(sides[0])?.Location);
        }

        StandardConstraint InStandardForm(Constraint constraint, int k) =>
            Standardise(constraint, sides[(2 * k) + 1], sides[(2 * k) + 2]);
        return new StandardRows(model.Maximize ? -sides[0] : sides[0], [.. model.Constraints.Select(InStandardForm)]);
    }

    private static StandardConstraint Standardise(Constraint constraint, Node left, Node right)
    {
        var graph = left.Graph;
        var body = constraint.Relation switch
        {
            // The buffered limit is the first approximation of an ordinary one, too.
            _ when constraint.LimitsFailure => graph.Apply(Operations.Cvar, left, graph.Constant(1 - right.Value)),
            Relation.AtLeast => right - left,
            _ => left - right,
        };
        var isEquality = constraint.Relation == Relation.Equal;
        if (body.DependsOn(Dependence.Scenario))
        {
            // It holds in every scenario if it holds in the worst one.
            body = graph.Apply(Operations.Worst, isEquality ? graph.Apply(Operations.Abs, body) : body);
            isEquality = false;
        }

        graph.Note(body, constraint.Origin);
        return new StandardConstraint(constraint, body, isEquality);
    }
}
