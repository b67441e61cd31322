using CompositeOpt.Modeling.Convexity;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Scenarios.Sampling;

namespace CompositeOpt.Modeling.Language;

/// <summary>
/// The constraints that keep a distribution's parameters allowed while they move with the variables. The formula of a
/// draw has a value even for a negative scale, and a solver would make use of that.
/// </summary>
internal sealed class ParameterLimits
{
    private readonly OrderedDictionary<Node, Constraint> limits = [];

    public IEnumerable<Constraint> Constraints => limits.Values;

    /// <summary>Adds those of an input, with its name and the place where it is declared.</summary>
    public void Add(RandomInput input, string name, SourceLocation? place)
    {
        foreach (var (parameter, value) in input.Nonnegative)
        {
            var origin = new Origin($"{parameter} of {name} >= 0", place);
            limits.TryAdd(value, new Constraint(value, Relation.AtLeast, value.Graph.Constant(0), origin));
        }
    }

    /// <summary>A model that has these constraints, without those that its variables' bounds make needless.</summary>
    public Model WithoutImplied(Model model)
    {
        if (limits.Count == 0)
            return model;
        var origins = Constraints.Select(limit => limit.Origin).ToHashSet();
        var parameters = model.Constraints.Where(row => origins.Contains(row.Origin)).Select(row => row.Left);
        var facts = new Facts(model with { Constraints = [] }, parameters);
        bool IsNeeded(Constraint row) => !origins.Contains(row.Origin) || facts[row.Left].Range.Lower < 0;
        return model with { Constraints = [.. model.Constraints.Where(IsNeeded)] };
    }
}
