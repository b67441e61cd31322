using CompositeOpt.Modeling.Indexing;

namespace CompositeOpt.Formats.ModelFiles.Formulas;

// Ranges and loops.
internal sealed partial class Binder
{
    /// <summary>The turns of a loop after which its cheapest is a fair guide to the cost of the rest.</summary>
    private const int TurnsToForecast = 3;

    /// <summary>
    /// The factor by which a loop's forecast must pass the limit on steps for it to be refused. It allows for turns
    /// that get cheaper, as over the upper triangle of a matrix.
    /// </summary>
    private const int ForecastMargin = 3;

    /// <summary>The size below which a definition's first index must be, so that its last is still an int.</summary>
    private const double LargestFirstIndex = 1e9;

    /// <summary>The scope of each turn of the loops, the last of which runs fastest.</summary>
    public IEnumerable<Scope> Turns(IReadOnlyList<Loop> loops, Scope scope)
    {
        IEnumerable<Scope> turns = [scope];
        foreach (var (level, loop) in loops.Index())
            turns = turns.SelectMany(outer => Turns(loop, loops.Skip(level + 1), outer).Select(turn => turn.Scope));
        return turns;
    }

    /// <summary>The vector or matrix that a definition with indices stands for.</summary>
    public Value Tabulate(Syntax body, IReadOnlyList<Loop> indices, Scope scope, int level = 0)
    {
        if (level == indices.Count)
            return Evaluate(body, scope);
        var loop = indices[level];
        var turns = Turns(loop, [], scope).ToList();
        Value[] labels = [.. turns.Select(turn => turn.Value)];
        var set = IndexSetOf(labels, loop.Values);
        var first = set is null ? FirstIndex(labels, loop.Values) : 1;

        depth++;
        Value[] items = [.. turns.Select(turn => Tabulate(body, indices, turn.Scope, level + 1))];
        depth--;
        return Vector(items, body, first, set);
    }

    /// <summary>The set that a definition is over; null if its index is a plain number.</summary>
    private static LabelSet? IndexSetOf(Value[] labels, Syntax written)
    {
        if (labels.Select(label => label.Member?.Set).Distinct().ToList() is not [{ } set])
            return Array.Exists(labels, label => label.HasText) ? SetOf("", labels, written) : null;
        var isWhole = labels.Select(label => label.Member!.Position).SequenceEqual(Enumerable.Range(0, set.Count));
        return isWhole ? set : SetOf("", labels, written);
    }

    private static int FirstIndex(Value[] indices, Syntax written)
    {
        const string Rule = "the index of a definition must run through consecutive whole numbers or a set";
        var start = indices.FirstOrDefault()?.Node;
        var first = start is { IsConstant: true } && Math.Abs(start.Value) < LargestFirstIndex ? (int)start.Value : 1;
        return indices.Where((index, i) => index.Node?.Is(first + i) != true).Any() ? throw written.Error(Rule) : first;
    }

    private IEnumerable<Turn> Turns(Loop loop, IEnumerable<Loop> inner, Scope scope)
    {
        var range = loop.Values;
        var values = EvaluateWithLabels(range, scope);
        if (!values.IsVector)
            throw range.Error($"'for' needs a range such as 1..n, a set or a list, but {range.Quoted} is one number");
        QuestionHiding(loop, scope);
        var candidates = values.IsSet ? new Narrowing(this, loop, values.Set!, scope).Candidates(inner) : null;
        var count = candidates?.Count ?? values.Items.Length;

        // One member of a sparse set may have many more partners than the others, so its count forecasts nothing.
        var repeats = candidates is null ? scope.Repeats * count : scope.Repeats;
        if (repeats > Limits.ExpansionSteps)
            throw TooLarge(range);
        Spend(count, range);
        var cheapest = long.MaxValue;
        for (var done = 0; done < count; done++)
        {
            // A loop that is far beyond the limit, even at the cost of its cheapest turn, is not written out.
            var forecast = (double)cheapest * (count - done);
            if (done >= TurnsToForecast && forecast > ForecastMargin * Limits.ExpansionSteps)
                throw TooLarge(range);
            var before = steps;
            var value = ItemOf(values, candidates?[done] ?? done);
            var turn = Bind(loop, value, scope, repeats);
            if (loop.Filter is null || Holds(loop.Filter, turn))
                yield return new(turn, value);
            cheapest = Math.Min(cheapest, steps - before);
        }
    }

    // An index that runs over columns is their data, and can be an index too: w[a] for a in r.
    private static Value ItemOf(Value vector, int position) =>
        vector.IsOverHeaders && vector.Items[position].Node is { } column
            ? new(column) { Member = new(vector.Set!, position) }
            : vector.Items[position];

    private static Scope Bind(Loop loop, Value value, Scope scope, double repeats)
    {
        if (loop.Indices is [var only])
            return new(scope.Stage, only.Name, value, scope, repeats);
        if (value.Items.Length != loop.Indices.Count)
        {
            var cause = $"there are {loop.Indices.Count} indices here, but a member of {loop.Values.Quoted}";
            throw loop.Indices[0].Error($"{cause} has {Math.Max(value.Items.Length, 1)}");
        }

        for (var k = 0; k < loop.Indices.Count; k++)
            scope = new(scope.Stage, loop.Indices[k].Name, value.Items[k], scope, repeats);
        return scope;
    }

    // In some other languages, an outer index inside a tuple picks the members that have its value.
    private static void QuestionHiding(Loop loop, Scope scope)
    {
        if (loop.Indices.Count == 1)
            return;
        if (loop.Indices.FirstOrDefault(index => scope.Find(index.Name) is not null) is not { } name)
            return;
        var advice = $"to keep that one's members, give this another name and add 'if ... == {name.Name}'";
        Warn(name, $"this {name.Quoted} hides the outer one, so all of {loop.Values.Quoted} is taken; {advice}");
    }

    /// <summary>The values of arguments or of a list's items, with a generator written out.</summary>
    private IEnumerable<Value> Expand(IEnumerable<Syntax> items, Scope scope, Func<Syntax, Scope, Value> evaluate) =>
        items.SelectMany(item => item is GeneratorSyntax generator
            ? Turns(generator.Loops, scope).Select(turn => evaluate(generator.Body, turn))
            : [evaluate(item, scope)]);

    private IEnumerable<Value> Expand(IEnumerable<Syntax> items, Scope scope) => Expand(items, scope, Evaluate);

    private Value Range(ChainSyntax range, Scope scope)
    {
        if (range.Operands.Count > 2)
            throw range.Error("a range has two ends and no step, as in 1..10");
        var from = Integer(range.Operands[0], scope, "the start of a range");
        var to = Integer(range.Operands[1], scope, "the end of a range");
        var count = Math.Max(to - from + 1, 0);
        if (count > Limits.VectorSize)
            throw range.Error($"this range has {count} entries, above the limit of {Limits.VectorSize}");
        return Vector([.. Enumerable.Range(0, (int)count).Select(i => Constant(from + i))], range);
    }

    /// <summary>One turn of a loop: the scope inside it, and the value that its indices stand for.</summary>
    private sealed record Turn(Scope Scope, Value Value);
}
