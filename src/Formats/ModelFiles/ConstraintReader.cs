using CompositeOpt.Formats.ModelFiles.Formulas;
using CompositeOpt.Formats.ModelFiles.Yaml;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Problems;

namespace CompositeOpt.Formats.ModelFiles;

/// <summary>Reads a <c>subject_to</c> list into constraints between single expressions.</summary>
internal sealed class ConstraintReader(Binder binder)
{
    /// <summary>The steps of expansion that a constraint counts as, since it is far more work to hold.</summary>
    private const int StepsPerConstraint = 10;

    private readonly List<Constraint> constraints = [];

    public List<Constraint> Read(YamlItem? section, Scope scope)
    {
        // A single constraint needs no dash.
        var entries = section is YamlScalar { IsEmpty: false } ? [section] : section?.AsList("'subject_to'") ?? [];
        foreach (var entry in entries)
        {
            var formula = FormulaParser.Parse(OneEntry(entry.AsScalar("a constraint")));
            var (body, loops) = GeneratorSyntax.Split(formula);
            foreach (var turn in binder.Turns(loops, scope))
                ReadEntry(body, turn);
        }

        return constraints;
    }

    // YAML joins an entry that is indented too far to the one above, where its dash is a minus and the two a chain.
    private static YamlScalar OneEntry(YamlScalar entry)
    {
        const string Cause = "this looks like a new constraint, but is indented further than the one above; " +
            "line up the dashes, or if it is a minus, move it to the end of the line above";
        var text = entry.Text;
        var (first, last) = (text.AsSpan().IndexOfAny("=≤≥"), text.AsSpan().LastIndexOfAny("=≤≥"));
        bool StartsLine(int at) => entry.Locate(at).Line > entry.Locate(at - 1).Line;
        bool IsBeforeLoop(int at) => text.LastIndexOf(" for ", last, StringComparison.Ordinal) >= at;
        for (var at = first + 1; at < last; at++)
        {
            if (text[at] == '-' && text[at + 1] == ' ' && StartsLine(at) && !IsBeforeLoop(at))
                throw new InputException(Cause, entry.Locate(at));
        }

        return entry;
    }

    private void ReadEntry(Syntax entry, Scope scope)
    {
        if (binder.Set(entry, scope) is { } set)
        {
            Add(set, Relation.AtMost, new Value(binder.Graph.Constant(0)), entry.Extent, entry, scope);
            return;
        }

        if (entry is not ChainSyntax { Level: Precedence.Comparison } chain)
        {
            // An unknown function is the more useful thing to report.
            if (entry is CallSyntax { Name: not ("bpf" or FailureEvents.Function) })
                binder.Evaluate(entry, scope);
            const string Rule = "a constraint must be a set or compare two sides with <=, >= or ==";
            throw entry.Error($"{Rule}, and {entry.Quoted} does not");
        }

        if (chain.Operators.FirstOrDefault(comparison => comparison is "<" or ">" or "!=") is { } strict)
            throw chain.Error($"a constraint cannot use '{strict}'; use <=, >= or ==");
        if (chain.Operators.Distinct().Count() > 1)
            throw chain.Error("the comparisons in a chain must all be the same, as in a <= b <= c");
        var relation = chain.Operators[0] switch
        {
            "<=" => Relation.AtMost,
            ">=" => Relation.AtLeast,
            _ => Relation.Equal,
        };
        switch (chain.Operands, relation)
        {
            case ([CallSyntax { Name: "bpf" } call, var target], Relation.AtMost):
                ReadReliability(chain, call, target, scope);
                return;
            case ([var target, CallSyntax { Name: "bpf" } call], Relation.AtLeast):
                ReadReliability(chain, call, target, scope);
                return;
            case ([CallSyntax call, var target], not Relation.Equal) when IsProbability(call):
                ReadProbability(chain, call, target, isOfFailure: relation == Relation.AtMost, scope);
                return;
            case ([var target, CallSyntax call], not Relation.Equal) when IsProbability(call):
                ReadProbability(chain, call, target, isOfFailure: relation == Relation.AtLeast, scope);
                return;
        }

        var sides = chain.Operands.Select(side => binder.Evaluate(side, scope)).ToList();
        for (var i = 1; i < sides.Count; i++)
        {
            var extent = chain.Operands[i - 1].Extent.To(chain.Operands[i].Extent);
            Add(sides[i - 1], relation, sides[i], extent, chain, scope);
        }
    }

    private void ReadReliability(ChainSyntax chain, CallSyntax call, Syntax target, Scope scope)
    {
        if (call.Arguments is not [not GeneratorSyntax and var argument])
            throw call.Error("bpf takes one limit state, as in bpf(max(g1, g2)) <= 0.001");
        var state = binder.Evaluate(argument, scope);
        var limit = binder.Constants(target, scope, "the target of bpf");
        binder.CheckMeasured(call, state);
        if (limit.Flatten().FirstOrDefault(q => q.Value is not (> 0 and <= 1)) is { } outside)
        {
            var shown = Binder.Show(outside.Value);
            throw target.Error($"the target of bpf must be above 0 and at most 1, but is {shown}{scope.Where}");
        }

        Add(state, Relation.BufferedProbabilityAtMost, limit, chain.Extent, chain, scope);
    }

    /// <summary>A simulator may have the name, as it could before there was such a function.</summary>
    private bool IsProbability(CallSyntax call) =>
        call.Name == FailureEvents.Function && !binder.IsSimulator(call.Name);

    /// <summary>
    /// A ceiling on the probability of an event, or a floor, which is a ceiling on that of its opposite.
    /// </summary>
    private void ReadProbability(ChainSyntax chain, CallSyntax call, Syntax target, bool isOfFailure, Scope scope)
    {
        var state = new FailureEvents(binder, scope, isOfFailure).LimitState(call);
        var limit = binder.Constants(target, scope, "the target of probability");
        binder.CheckMeasured(call, state);
        if (limit.Flatten().FirstOrDefault(q => q.Value is not (> 0 and < 1)) is { } outside)
        {
            var shown = Binder.Show(outside.Value);
            throw target.Error($"the target of probability must be above 0 and below 1, but is {shown}{scope.Where}");
        }

        Node Ceiling(Node[] floor) => binder.Graph.Constant(Complement(floor[0].Value));
        limit = isOfFailure ? limit : binder.Broadcast([limit], target, scope, Ceiling);
        Add(state, Relation.ProbabilityAtMost, limit, chain.Extent, chain, scope);
    }

    /// <summary>
    /// In decimals, 1 − 0.95 is 0.05 exactly, and so lets five of a hundred scenarios fail. They keep only 15 digits of
    /// a double, and would leave nothing of a probability that is nearer to 1.
    /// </summary>
    private static double Complement(double probability)
    {
        var inDecimals = (double)(1 - (decimal)probability);
        return inDecimals > 0 ? inDecimals : 1 - probability;
    }

    private void Add(Value left, Relation relation, Value right, Extent extent, Syntax whole, Scope scope)
    {
        var pairs = new List<Node[]>();
        var entries = binder.Broadcast([left, right], whole, scope, sides =>
        {
            binder.Spend(StepsPerConstraint, whole);
            pairs.Add(sides);
            return sides[0];
        });

        var text = scope.Bindings is { Length: > 0 } bindings ? $"{extent.Text} for {bindings}" : extent.Text;
        var labels = entries.IsLabelled() ? entries.Indices().ToList() : null;
        foreach (var (i, sides) in pairs.Index())
        {
            var name = entries.Node is null ? $"{text} (entry {labels?[i] ?? $"{entries.First + i}"})" : text;
            var constraint = new Constraint(sides[0], relation, sides[1], new Origin(name, extent.Location));
            if (constraint.LimitsFailure)
                constraint = constraint with { CutSets = binder.ArgumentNames(sides[0]) };
            constraint = WithLimitOnRight(constraint);
            if (!IsVoid(constraint))
                constraints.Add(constraint);
        }
    }

    private static Constraint WithLimitOnRight(Constraint constraint)
    {
        if (!constraint.Left.IsConstant || constraint.Right.IsConstant)
            return constraint;
        var mirrored = constraint.Relation switch
        {
            Relation.AtMost => Relation.AtLeast,
            Relation.AtLeast => Relation.AtMost,
            var same => same,
        };
        return new(constraint.Right, mirrored, constraint.Left, constraint.Origin);
    }

    // An infinite limit is how a list of limits leaves an entry free.
    private static bool IsVoid(Constraint constraint)
    {
        static double Infinite(Node side) => side.IsConstant && double.IsInfinity(side.Value) ? side.Value : 0;
        var excess = Infinite(constraint.Left) - Infinite(constraint.Right);
        return (constraint.Relation, excess) switch
        {
            (_, 0) => false,
            (Relation.AtMost, < 0) or (Relation.AtLeast, > 0) => true,
            _ => throw new InputException("nothing can meet this infinite limit", constraint.Origin.Location),
        };
    }
}
