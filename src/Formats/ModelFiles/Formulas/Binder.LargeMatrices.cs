using CompositeOpt.Formats.ModelFiles.Yaml;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Indexing;

namespace CompositeOpt.Formats.ModelFiles.Formulas;

// Large matrices of parameters. Their entries stay plain numbers, and a sum of their products with affine factors
// becomes a node for each row. Any other use of a row makes nodes of its entries.
internal sealed partial class Binder
{
    /// <summary>A matrix of fewer numbers is written out in a few hundredths of a second.</summary>
    public const int FewestPacked = 10_000;

    private readonly HashSet<string> packedNames = [];

    /// <inheritdoc cref="ModelOverrides.WritesOut"/>
    public bool WritesOut { get; init; }

    public bool HasPackedMatrix => packedNames.Count > 0;

    /// <summary>The value of a parameter that is a large matrix; null for any other.</summary>
    public Value? LargeMatrix(string name, YamlItem item)
    {
        if (WritesOut || item is not YamlList { IsNested: true, Size: >= FewestPacked } matrix)
            return null;
        packedNames.Add(name);
        return Packed(matrix, $"the parameter {name}");
    }

    /// <summary>The value of a parameter that was read from a table, with the numbers of a shape's entries.</summary>
    public Value TableParameter(string name, Shape shape, double[] numbers)
    {
        var isLargeMatrix = shape is { Axes: [_, .., SimpleSet], Size: >= FewestPacked };
        if (WritesOut || !isLargeMatrix || !Array.TrueForAll(numbers, double.IsFinite))
            return Value.Over(shape, entry => Graph.Constant(numbers[entry]));
        packedNames.Add(name);
        return Value.Packed(shape, numbers, Graph);
    }

    private Value Packed(YamlItem item, string what) => item switch
    {
        YamlList { IsNested: true } rows => new([.. rows.Items.Select(row => Packed(row, what))]),
        YamlList row when row.AsNumbers() is { } numbers => new(numbers, Graph),
        _ => Constants(item, what),
    };

    /// <summary>A sum of products with a large matrix's entries; null for any other call.</summary>
    private Value? SumOverMatrix(CallSyntax call, Scope scope)
    {
        if (!HasPackedMatrix || call is not { Name: "sum", Arguments: [var argument] })
            return null;
        var (body, loops) = GeneratorSyntax.Split(argument);
        var product = new Product(body);
        if (!product.Factors.Exists(factor => IsOfMatrix(factor, scope)))
            return null;

        var polynomial = loops.Count > 0 ? CollectTurns(product, loops, scope) : CollectEntries(product, scope);
        if (polynomial is null)
            return null;

        // The ordinary way reports a constant that is not finite.
        var sum = polynomial.Sum();
        if (sum.IsConstant && !double.IsFinite(sum.Value))
            return null;
        Note(sum, call, []);
        return new(sum);
    }

    private bool IsOfMatrix(Syntax factor, Scope scope) => factor switch
    {
        IndexSyntax entry => IsOfMatrix(entry.Target, scope),
        NameSyntax name => packedNames.Contains(name.Name) || scope.Find(name.Name)?.Numbers is not null,
        _ => false,
    };

    /// <summary>The product over the turns of a generator; null if one is a vector, or is infinite.</summary>
    private Polynomial? CollectTurns(Product product, IReadOnlyList<Loop> loops, Scope scope)
    {
        var polynomial = new Polynomial(Graph);
        var factors = product.Factors.ConvertAll(factor => new Repeated(this, factor, loops));
        var entries = product.Factors.ConvertAll(factor => IsOfMatrix(factor, scope) ? factor as IndexSyntax : null);
        var targets = entries.ConvertAll(entry => entry is null ? null : new Repeated(this, entry.Target, loops));
        foreach (var turn in Turns(loops, scope))
        {
            var before = steps;
            var term = new Term(this, product.Sign);
            for (var k = 0; k < factors.Count; k++)
            {
                if (entries[k] is { } entry && EntryOf(targets[k]!.At(turn), entry.Indices, turn) is { } number)
                    term.Multiply(number);
                else
                    term.Multiply(factors[k].At(turn).Node);
            }

            // A term that makes no node counts as one step.
            if (term.TryAddTo(polynomial))
                steps = before + 1;
            else if (Evaluate(product.Whole, turn).Node is { } other && !IsInfinite(other))
                polynomial.Add(other);
            else
                return null;
        }

        return polynomial;
    }

    /// <summary>A product of vectors over their entries; null unless each is a multiple of affine factors.</summary>
    private Polynomial? CollectEntries(Product product, Scope scope)
    {
        var factors = product.Factors.ConvertAll(factor => Evaluate(factor, scope));
        if (factors.Find(factor => factor.Numbers is not null) is not { Numbers.Length: var length } row)
            return null;
        bool Fits(Value factor) => factor.Node is not null || (factor.First == row.First && factor.Length == length);
        var sets = factors.Select(factor => factor.Set).OfType<LabelSet>().Distinct();
        if (!factors.TrueForAll(Fits) || sets.Count() > 1)
            return null;

        Spend(length, product.Whole);
        var polynomial = new Polynomial(Graph, length);
        for (var i = 0; i < length; i++)
        {
            var term = new Term(this, product.Sign);
            foreach (var factor in factors)
            {
                if (factor.Numbers is { } numbers)
                    term.Multiply(numbers[i]);
                else
                    term.Multiply(factor.Node ?? factor.Items[i].Node);
            }

            if (!term.TryAddTo(polynomial))
                return null;
        }

        return polynomial;
    }

    /// <summary>The number that indices pick from a large matrix; null if they pick anything else.</summary>
    private double? EntryOf(Value vector, IReadOnlyList<Syntax> indices, Scope scope)
    {
        for (var level = 0; level < indices.Count; level++)
        {
            var place = EvaluateWithLabels(indices[level], scope) switch
            {
                { IsVector: false } label when vector.Set is { } set => Find(set, label),
                { Node: { IsConstant: true, Value: var index } } => index - vector.First,
                _ => -1,
            };
            if (!double.IsInteger(place) || place < 0 || place >= vector.Length)
                return null;
            if (vector.Numbers is { } numbers)
                return level == indices.Count - 1 ? numbers[(int)place] : null;
            vector = vector.Items[(int)place];
        }

        return null;
    }
}
