using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Language;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Scenarios;

namespace CompositeOpt.Formats.Smps;

/// <summary>States the contents of SMPS files as a model: first-stage cost plus a measure of a second stage.</summary>
internal sealed class SmpsModel
{
    private readonly Graph graph = new();
    private readonly CoreProblem core;
    private readonly Periods periods;
    private readonly Dictionary<Entry, Node> random = [];
    private readonly Node[] variables;
    private readonly ILookup<int, Entry> coefficients;
    private readonly CancellationToken cancellation;

    private SmpsModel(CoreProblem core, Periods periods, Randomness randomness, CancellationToken cancellation)
    {
        this.cancellation = cancellation;
        this.core = core;
        this.periods = periods;
        var (first, second) = (0, 0);
        variables = Array.ConvertAll(periods.IsSecondColumn,
            isSecond => isSecond ? graph.Leaf(Leaf.SecondStageVariable, second++) : graph.Variable(first++));

        var columns = randomness.Factors.SelectMany(
            factor => Enumerable.Range(0, factor.Width).Select(k => FixedValue(factor, k)));
        foreach (var (column, fixedValue) in columns.Index())
            Apply(randomness.Entries[column], fixedValue is { } value ? graph.Constant(value) : graph.Column(column));
        coefficients = core.Entries.Keys.Union(random.Keys).Where(entry => entry.Kind == EntryKind.Coefficient)
            .ToLookup(entry => entry.Row);
    }

    /// <summary>The right-hand side of the objective is minus its constant.</summary>
    private Node Constant => -Number(Entry.RightSide(core.Objective));

    /// <summary>A core without a second stage.</summary>
    public static Model Of(CoreProblem core, SmpsOptions options, CancellationToken cancellation)
    {
        var parts = new SmpsModel(core, Periods.Single(core), new Randomness([], [], []), cancellation);
        return new Model
        {
            Name = core.Name,
            Variables = [.. parts.Variables(isSecond: false)],
            Objective = parts.Cost(isSecond: false) + parts.Constant,
            Maximize = core.Maximize || options.Maximize,
            Constraints = [.. parts.Constraints(isSecond: false)],
            Warnings = core.Warnings,
        };
    }

    public static Model Of(
        CoreProblem core, Periods periods, Randomness randomness, ProductScenarios scenarios, SmpsOptions options,
        CancellationToken cancellation)
    {
        var parts = new SmpsModel(core, periods, randomness, cancellation);
        var maximize = core.Maximize || options.Maximize;
        var sign = maximize ? -1 : 1;
        var constant = parts.Constant;
        var zero = parts.graph.Constant(0);
        var (fixedConstant, randomConstant) = constant.IsConstant ? (constant, zero) : (zero, constant);
        var origin = new Origin(periods.SecondName, new SourceLocation(core.File));
        var loss = sign * (parts.Cost(isSecond: true) + randomConstant);
        var stage = new SecondStage(periods.SecondName, [.. parts.Variables(isSecond: true)], loss,
            [.. parts.Constraints(isSecond: true)], origin);
        var risk = RiskOption.Apply(options.Risk ?? "mean", parts.graph.Leaf(Leaf.Recourse, 0));
        var cost = parts.Cost(isSecond: false) + fixedConstant;
        return new Model
        {
            Name = core.Name,
            Variables = [.. parts.Variables(isSecond: false)],
            Objective = maximize ? cost - risk : cost + risk,
            Maximize = maximize,
            Constraints = [.. parts.Constraints(isSecond: false)],
            Scenarios = scenarios,
            SecondStages = [stage],
            Warnings = [.. core.Warnings, .. randomness.Warnings],
        };
    }

    /// <summary>The value of a factor's column if it is the same in every outcome; else null.</summary>
    private static double? FixedValue(RandomFactor factor, int column)
    {
        for (var k = column; k < factor.Values.Length; k += factor.Width)
        {
            if (factor.Kind != FactorKind.Discrete || factor.Values[k] != factor.Values[column])
                return null;
        }

        return factor.Values[column];
    }

    private void Apply(RandomEntry change, Node value)
    {
        var entry = change.Entry;
        if (core.IsIgnored(entry.Row))
            return;
        if (Objection(change, value) is { } objection)
            throw new InputException($"{core.Describe(entry)} {objection}", change.Location);
        random[entry] = change.Modifier switch
        {
            Modifier.Add => Number(entry) + value,
            Modifier.Multiply => Number(entry) * value,
            _ => value,
        };
    }

    private string? Objection(RandomEntry change, Node value)
    {
        var entry = change.Entry;
        var replaces = change.Modifier == Modifier.Replace;
        if (!value.IsConstant && !periods.IsSecond(entry, core))
            return "belongs to the first stage, so it cannot be random";
        if (replaces && random.ContainsKey(entry))
            return "is replaced by a second distribution";
        if (!replaces && Number(entry).IsConstant && double.IsInfinity(Number(entry).Value))
            return "is infinite, so it can only be replaced";
        var isRangeOfObjective = entry == Entry.Range(core.Objective);
        return isRangeOfObjective ? "is given, but an objective has none" : null;
    }

    private Node Number(Entry entry)
    {
        cancellation.ThrowIfCancellationRequested();
        return random.GetValueOrDefault(entry) ?? graph.Constant(core[entry]);
    }

    private SourceLocation Place(Entry entry) => new(core.File, core.Entries.GetValueOrDefault(entry).Line);

    private Node Activity(int row, Func<Entry, bool> includes) =>
        graph.Sum(coefficients[row].Where(includes).Select(entry => Number(entry) * variables[entry.Column]));

    private Node Cost(bool isSecond) =>
        Activity(core.Objective, entry => periods.IsSecondColumn[entry.Column] == isSecond);

    private IEnumerable<Variable> Variables(bool isSecond)
    {
        foreach (var (j, name) in core.Columns.Index())
        {
            if (periods.IsSecondColumn[j] != isSecond)
                continue;
            var (lowerEntry, upperEntry) = (Entry.Lower(j), Entry.Upper(j));
            var lower = Number(lowerEntry) is { IsConstant: true } low ? low.Value : double.NegativeInfinity;
            var upper = Number(upperEntry) is { IsConstant: true } high ? high.Value : double.PositiveInfinity;
            if (lower > upper || double.IsPositiveInfinity(lower) || double.IsNegativeInfinity(upper))
            {
                var bounds = FormattableString.Invariant($"{lower} and {upper}");
                var cause = $"the bounds of {name}, {bounds}, leave it no value";
                throw new InputException(cause, Place(core.Entries.ContainsKey(upperEntry) ? upperEntry : lowerEntry));
            }

            yield return new Variable(name, IsVector: false, [lower], [upper], [Math.Clamp(0, lower, upper)])
            {
                IsInteger = core.Integers.ContainsKey(j),
            };
        }
    }

    private IEnumerable<Constraint> Constraints(bool isSecond)
    {
        foreach (var (i, row) in core.Rows.Index())
        {
            if (row.Sense == 'N' || periods.IsSecondRow[i] != isSecond)
                continue;
            if (!isSecond)
                RequireFirstStageColumns(i);

            var activity = Activity(i, _ => true);
            var origin = new Origin(row.Name, new SourceLocation(core.File, row.Line));
            foreach (var (relation, side) in Sides(i))
            {
                if (!side.IsConstant || double.IsFinite(side.Value))
                    yield return new Constraint(activity, relation, side, origin);
            }
        }

        // A random bound becomes a constraint, as a variable's own bounds are constants.
        foreach (var (entry, bound) in random.Where(pair => isSecond && pair.Key.Row < 0 && !pair.Value.IsConstant))
        {
            var relation = entry.Kind == EntryKind.LowerBound ? Relation.AtLeast : Relation.AtMost;
            var origin = new Origin(core.Describe(entry), Place(entry));
            yield return new Constraint(variables[entry.Column], relation, bound, origin);
        }
    }

    private void RequireFirstStageColumns(int row)
    {
        foreach (var entry in coefficients[row])
        {
            if (periods.IsSecondColumn[entry.Column] && !Number(entry).Is(0))
            {
                var (rowName, columnName) = (core.Rows[row].Name, core.Columns[entry.Column]);
                var cause = $"the first-stage row {rowName} uses the second-stage column {columnName}";
                throw new InputException(cause, Place(entry));
            }
        }
    }

    // A range gives an inequality its other side, and moves one side of an equality, which its sign picks.
    private (Relation Relation, Node Side)[] Sides(int row)
    {
        var side = Number(Entry.RightSide(row));
        var sense = core.Rows[row].Sense;
        var entry = Entry.Range(row);
        if (!core.Entries.ContainsKey(entry) && !random.ContainsKey(entry))
            return [(sense == 'L' ? Relation.AtMost : sense == 'G' ? Relation.AtLeast : Relation.Equal, side)];

        var range = Number(entry);
        var zero = graph.Constant(0);
        var (below, above) = sense switch
        {
            'L' => (-graph.Apply(Operations.Abs, range), zero),
            'G' => (zero, graph.Apply(Operations.Abs, range)),
            _ => (graph.Apply(Operations.Min, range, zero), graph.Apply(Operations.Max, range, zero)),
        };
        if (range.Is(0))
            return [(Relation.Equal, side)];
        return [(Relation.AtLeast, Moved(below)), (Relation.AtMost, Moved(above))];

        Node Moved(Node by) => by.IsConstant && double.IsInfinity(by.Value) ? by : side + by;
    }
}
