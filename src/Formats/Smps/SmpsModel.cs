using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Language;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Scenarios;

namespace CompositeOpt.Formats.Smps;

/// <summary>States the contents of SMPS files as a model: first-stage cost plus a measure of one second stage.</summary>
internal sealed class SmpsModel
{
    private readonly Graph graph = new();
    private readonly CoreProblem core;
    private readonly Periods periods;
    private readonly Dictionary<Entry, Node> random = [];
    private readonly Node[] variables;
    private readonly ILookup<int, Entry> coefficients;

    private SmpsModel(CoreProblem core, Periods periods, Randomness randomness)
    {
        (this.core, this.periods) = (core, periods);
        var (first, second) = (0, 0);
        variables = Array.ConvertAll(periods.IsSecondColumn,
            late => late ? graph.Leaf(Leaf.SecondStageVariable, second++) : graph.Variable(first++));

        var columns = randomness.Factors.SelectMany(
            factor => Enumerable.Range(0, factor.Width).Select(k => SureValue(factor, k)));
        foreach (var (column, sure) in columns.Index())
            Apply(randomness.Entries[column], sure is { } value ? graph.Constant(value) : graph.Column(column));
        coefficients = core.Entries.Keys.Union(random.Keys).Where(entry => entry.Kind == EntryKind.Coefficient)
            .ToLookup(entry => entry.Row);
    }

    public static Model Of(
        CoreProblem core, Periods periods, Randomness randomness, ProductScenarios scenarios, SmpsOptions options)
    {
        var parts = new SmpsModel(core, periods, randomness);
        var maximize = core.Maximize || options.Maximize;
        var sign = maximize ? -1 : 1;

        // The right-hand side of the objective is minus its constant.
        var constant = -parts.Number(new Entry(EntryKind.RightSide, core.Objective, -1));
        var zero = parts.graph.Constant(0);
        var (sureConstant, randomConstant) = constant.IsConstant ? (constant, zero) : (zero, constant);
        var origin = new Origin(periods.SecondName, new SourceLocation(core.File));
        var loss = sign * (parts.Activity(core.Objective, entry => periods.IsSecondColumn[entry.Column]) + randomConstant);
        var stage = new SecondStage(periods.SecondName, [.. parts.Variables(isSecond: true)], loss,
            [.. parts.Constraints(isSecond: true)], origin);
        var risk = RiskOption.Apply(options.Risk ?? "mean", parts.graph.Leaf(Leaf.Recourse, 0));
        var cost = parts.Activity(core.Objective, entry => !periods.IsSecondColumn[entry.Column]) + sureConstant;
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
    private static double? SureValue(RandomFactor factor, int column)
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
        var (entry, replaces) = (change.Entry, change.Modifier == Modifier.Replace);
        if (!value.IsConstant && !periods.IsSecond(entry, core))
            return "belongs to the first stage, so it cannot be random";
        if (replaces && random.ContainsKey(entry))
            return "is replaced by a second distribution";
        if (!replaces && Number(entry).IsConstant && double.IsInfinity(Number(entry).Value))
            return "is infinite, so it can only be replaced";
        return entry.Kind == EntryKind.Range && entry.Row == core.Objective ? "is given, but an objective has none" : null;
    }

    private Node Number(Entry entry) => random.GetValueOrDefault(entry) ?? graph.Constant(core[entry]);

    private SourceLocation Place(Entry entry) => new(core.File, core.Entries.GetValueOrDefault(entry).Line);

    private Node Activity(int row, Func<Entry, bool> includes) =>
        graph.Sum(coefficients[row].Where(includes).Select(entry => Number(entry) * variables[entry.Column]));

    private IEnumerable<Variable> Variables(bool isSecond)
    {
        foreach (var (j, name) in core.Columns.Index().Where(column => periods.IsSecondColumn[column.Index] == isSecond))
        {
            Entry lowerEntry = new(EntryKind.LowerBound, -1, j), upperEntry = new(EntryKind.UpperBound, -1, j);
            var lower = Number(lowerEntry) is { IsConstant: true } low ? low.Value : double.NegativeInfinity;
            var upper = Number(upperEntry) is { IsConstant: true } high ? high.Value : double.PositiveInfinity;
            if (lower > upper || double.IsPositiveInfinity(lower) || double.IsNegativeInfinity(upper))
            {
                var cause = FormattableString.Invariant($"the bounds of {name}, {lower} and {upper}, leave it no value");
                throw new InputException(cause, Place(core.Entries.ContainsKey(upperEntry) ? upperEntry : lowerEntry));
            }

            yield return new Variable(name, IsVector: false, [lower], [upper], [Math.Clamp(0, lower, upper)]);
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

            var (activity, origin) = (Activity(i, _ => true), new Origin(row.Name, new SourceLocation(core.File, row.Line)));
            foreach (var (relation, side) in Sides(i).Where(pair => !pair.Side.IsConstant || double.IsFinite(pair.Side.Value)))
                yield return new Constraint(activity, relation, side, origin);
        }

        // A random bound becomes a constraint, as a variable's own bounds are constants.
        foreach (var (entry, bound) in random.Where(pair => isSecond && pair.Key.Row < 0 && !pair.Value.IsConstant))
        {
            var relation = entry.Kind == EntryKind.LowerBound ? Relation.AtLeast : Relation.AtMost;
            yield return new Constraint(variables[entry.Column], relation, bound, new Origin(core.Describe(entry), Place(entry)));
        }
    }

    private void RequireFirstStageColumns(int row)
    {
        foreach (var entry in coefficients[row])
        {
            if (periods.IsSecondColumn[entry.Column] && !Number(entry).Is(0))
            {
                throw new InputException(
                    $"the first-stage row {core.Rows[row].Name} uses the second-stage column {core.Columns[entry.Column]}",
                    Place(entry));
            }
        }
    }

    // A range gives an inequality its other side, and moves one side of an equality, which its sign picks.
    private (Relation Relation, Node Side)[] Sides(int row)
    {
        var (side, sense) = (Number(new Entry(EntryKind.RightSide, row, -1)), core.Rows[row].Sense);
        var entry = new Entry(EntryKind.Range, row, -1);
        if (!core.Entries.ContainsKey(entry) && !random.ContainsKey(entry))
            return [(sense == 'L' ? Relation.AtMost : sense == 'G' ? Relation.AtLeast : Relation.Equal, side)];

        var (range, zero) = (Number(entry), graph.Constant(0));
        var (below, above) = sense switch
        {
            'L' => (-graph.Apply(Operations.Abs, range), zero),
            'G' => (zero, graph.Apply(Operations.Abs, range)),
            _ => (graph.Apply(Operations.Min, range, zero), graph.Apply(Operations.Max, range, zero)),
        };
        return range.Is(0) ? [(Relation.Equal, side)] : [(Relation.AtLeast, Moved(below)), (Relation.AtMost, Moved(above))];

        Node Moved(Node by) => by.IsConstant && double.IsInfinity(by.Value) ? by : side + by;
    }
}
