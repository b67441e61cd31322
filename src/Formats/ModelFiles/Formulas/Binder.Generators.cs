namespace CompositeOpt.Formats.ModelFiles.Formulas;

// Ranges, loops and their filters.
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
        foreach (var loop in loops)
            turns = turns.SelectMany(outer => Turns(loop, outer));
        return turns;
    }

    /// <summary>The vector or matrix that a definition with indices stands for.</summary>
    public Value Tabulate(Syntax body, IReadOnlyList<Loop> indices, Scope scope, int level = 0)
    {
        if (level == indices.Count)
            return Evaluate(body, scope);
        var loop = indices[level];
        var turns = Turns(loop, scope).ToList();
        var start = turns.FirstOrDefault()?.Value?.Node;
        var first = start is { IsConstant: true } && Math.Abs(start.Value) < LargestFirstIndex ? (int)start.Value : 1;
        if (turns.Where((turn, i) => turn.Value!.Node?.Is(first + i) != true).Any())
        {
            const string Rule = "the index of a definition must run through consecutive whole numbers, such as 1..12";
            throw loop.Values.Error(Rule);
        }

        depth++;
        var vector = Vector([.. turns.Select(turn => Tabulate(body, indices, turn, level + 1))], body, first);
        depth--;
        return vector;
    }

    private IEnumerable<Scope> Turns(Loop loop, Scope scope)
    {
        var range = loop.Values;
        var values = Evaluate(range, scope);
        if (values.Node is not null)
            throw range.Error($"'for' needs a range such as 1..n or a list, but {range.Quoted} is one number");
        var repeats = scope.Repeats * values.Items.Length;
        if (repeats > Limits.ExpansionSteps)
            throw TooLarge(range);
        Spend(values.Items.Length, range);
        var cheapest = long.MaxValue;
        for (var done = 0; done < values.Items.Length; done++)
        {
            // A loop that is far beyond the limit, even at the cost of its cheapest turn, is not written out.
            var forecast = (double)cheapest * (values.Items.Length - done);
            if (done >= TurnsToForecast && forecast > ForecastMargin * Limits.ExpansionSteps)
                throw TooLarge(range);
            var before = steps;
            var turn = new Scope(scope.Stage, loop.Index.Name, values.Items[done], scope, repeats);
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
        var count = Math.Max(to - from + 1, 0);
        if (count > Limits.VectorSize)
            throw range.Error($"this range has {count} entries, above the limit of {Limits.VectorSize}");
        return Vector([.. Enumerable.Range(0, (int)count).Select(i => Constant(from + i))], range);
    }

    private bool Holds(Syntax filter, Scope scope) => filter switch
    {
        PrefixSyntax { Operator: "not" } denial => !Holds(denial.Operand, scope),
        ChainSyntax { Level: Precedence.Or } any => any.Operands.Any(operand => Holds(operand, scope)),
        ChainSyntax { Level: Precedence.And } all => all.Operands.All(operand => Holds(operand, scope)),
        ChainSyntax { Level: Precedence.Comparison } chain =>
            Enumerable.Range(0, chain.Operators.Count).All(link => Holds(chain, link, scope)),
        _ => throw filter.Error("a filter must be a comparison, such as j != i"),
    };

    private bool Holds(ChainSyntax chain, int link, Scope scope)
    {
        var left = Number(chain.Operands[link], scope, "a filter");
        var right = Number(chain.Operands[link + 1], scope, "a filter");
        return Compare(left, chain.Operators[link], right);
    }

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
