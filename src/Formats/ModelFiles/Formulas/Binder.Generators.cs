namespace CompositeOpt.Formats.ModelFiles.Formulas;

// Ranges, loops and their filters.
internal sealed partial class Binder
{
    // The margin allows for loops whose turns get cheaper, as over the upper triangle of a matrix.
    private const int TurnsToForecast = 3, ForecastMargin = 3;

    /// <summary>The scope of each turn of the loops, the last of which runs fastest.</summary>
    public IEnumerable<Scope> Turns(IReadOnlyList<Loop> loops, Scope scope) =>
        loops.Aggregate((IEnumerable<Scope>)[scope], (outer, loop) => outer.SelectMany(inside => Turns(loop, inside)));

    /// <summary>The vector or matrix that a definition with indices stands for.</summary>
    public Value Tabulate(Syntax body, IReadOnlyList<Loop> indices, Scope scope, int level = 0)
    {
        if (level == indices.Count)
            return Evaluate(body, scope);
        var loop = indices[level];
        var turns = Turns(loop, scope).ToList();
        var first = turns is [{ Value.Node: { IsConstant: true, Value: > -1e9 and < 1e9 } start }, ..] ? (int)start.Value : 1;
        if (turns.Where((turn, i) => turn.Value!.Node?.Is(first + i) != true).Any())
            throw loop.Values.Error("the index of a definition must run through consecutive whole numbers, such as 1..12");
        depth++;
        var vector = Vector([.. turns.Select(turn => Tabulate(body, indices, turn, level + 1))], body, first);
        depth--;
        return vector;
    }

    private IEnumerable<Scope> Turns(Loop loop, Scope scope)
    {
        var values = Evaluate(loop.Values, scope);
        if (values.Node is not null)
            throw loop.Values.Error($"'for' needs a range such as 1..n or a list, but {loop.Values.Quoted} is one number");
        var repeats = scope.Repeats * values.Items.Length;
        if (repeats > Limits.ExpansionSteps)
            throw TooLarge(loop.Values);
        Spend(values.Items.Length, loop.Values);
        var cheapest = long.MaxValue;
        for (var done = 0; done < values.Items.Length; done++)
        {
            // A loop that is far beyond the limit, even at the cost of its cheapest turn, is refused without being written out.
            if (done >= TurnsToForecast
                && (double)cheapest * (values.Items.Length - done) > ForecastMargin * Limits.ExpansionSteps)
                throw TooLarge(loop.Values);
            var (before, turn) = (steps, new Scope(scope.Stage, loop.Index.Name, values.Items[done], scope, repeats));
            if (loop.Filter is null || Holds(loop.Filter, turn))
                yield return turn;
            cheapest = Math.Min(cheapest, steps - before);
        }
    }

    /// <summary>The values of arguments or of a list's items, with a generator written out.</summary>
    private IEnumerable<Value> Expand(IEnumerable<Syntax> items, Scope scope) => items.SelectMany(item =>
        item is GeneratorSyntax generator
            ? Turns(generator.Loops, scope).Select(turn => Evaluate(generator.Body, turn))
            : [Evaluate(item, scope)]);

    private Value Range(ChainSyntax range, Scope scope)
    {
        if (range.Operands.Count > 2)
            throw range.Error("a range has two ends and no step, as in 1..10");
        var from = Integer(range.Operands[0], scope, "the start of a range");
        var to = Integer(range.Operands[1], scope, "the end of a range");
        return to - from < Limits.VectorSize
            ? Vector([.. Enumerable.Range(0, (int)Math.Max(to - from + 1, 0)).Select(i => Constant(from + i))], range)
            : throw range.Error($"this range has {to - from + 1} entries, above the limit of {Limits.VectorSize}");
    }

    private bool Holds(Syntax filter, Scope scope) => filter switch
    {
        PrefixSyntax { Operator: "not" } denial => !Holds(denial.Operand, scope),
        ChainSyntax { Level: Precedence.Or } any => any.Operands.Any(operand => Holds(operand, scope)),
        ChainSyntax { Level: Precedence.And } all => all.Operands.All(operand => Holds(operand, scope)),
        ChainSyntax { Level: Precedence.Comparison } chain => Enumerable.Range(0, chain.Operators.Count).All(i =>
            Compare(Number(chain.Operands[i], scope, "a filter"), chain.Operators[i],
                Number(chain.Operands[i + 1], scope, "a filter"))),
        _ => throw filter.Error("a filter must be a comparison, such as j != i"),
    };

    private static bool Compare(double a, string comparison, double b) => comparison switch
    {
        "<" => a < b,
        "<=" => a <= b,
        ">" => a > b,
        ">=" => a >= b,
        "==" => a == b,
        _ => a != b,
    };
}
