using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Language;

namespace CompositeOpt.Formats.ModelFiles.Formulas;

// The inner and matrix product.
internal sealed partial class Binder
{
    /// <summary>The sum over the last index of the left side and the first of the right.</summary>
    private Value MatrixProduct(Value left, Value right, Syntax syntax, Scope scope)
    {
        if (left.Node is not null || right.Node is not null)
            throw syntax.Error($"'@' needs vectors or matrices; in {syntax.Quoted}, use '*' for a number");
        if (left.Height > 1)
            return left.With(Array.ConvertAll(left.Items, row => MatrixProduct(row, right, syntax, scope)));

        if (!Pairing.Fit(left, right))
        {
            var mismatch = Pairing.Mismatch(left, right);
            throw syntax.Error($"the indices that {syntax.Quoted} sums over {mismatch}{scope.Where}");
        }

        var packed = RowTimes(left, right, syntax) ?? RowTimes(right, left, syntax) ?? TimesRows(left, right, syntax);
        if (packed is not null)
            return packed;
        var guide = Pairing.Guide(left, right);
        var (factors, parts) = (Pairing.Align(left, guide)!, Pairing.Align(right, guide)!);
        return parts.Length == 0 ? Constant(0) : Broadcast(parts, syntax, scope, Inner);

        Node Inner(Node[] entries)
        {
            var terms = new List<Node>();
            for (var i = 0; i < entries.Length; i++)
            {
                if (!entries[i].Is(0) && !factors[i].Node!.Is(0))
                    terms.Add(Make(Operations.Multiply, [factors[i].Node!, entries[i]], syntax, scope));
            }

            return Make(Operations.Sum, [.. terms], syntax, scope);
        }
    }

    /// <summary>A row of a large matrix times an affine vector, as one node; null for any other product.</summary>
    private Value? RowTimes(Value row, Value vector, Syntax syntax) =>
        row.Numbers is { } numbers && AffineAlong(row, vector) is { } entries
            ? WeightedSumOf(entries, i => numbers[i], syntax)
            : null;

    /// <summary>An affine vector times a large matrix, as a node for each column; else null.</summary>
    private Value? TimesRows(Value vector, Value matrix, Syntax syntax)
    {
        if (matrix is not { Height: 2, Items: [{ Numbers: not null } first, ..] rows })
            return null;
        var isRectangular = Array.TrueForAll(rows, row => row.Numbers?.Length == first.Length && row.Set == first.Set);
        if (!isRectangular || AffineAlong(matrix, vector) is not { } entries)
            return null;
        Value Column(int j) => WeightedSumOf(entries, i => rows[i].Numbers![j], syntax);
        return first.With([.. Enumerable.Range(0, first.Length).Select(Column)]);
    }

    /// <summary>A vector's entries in another's order; null unless all are affine in the first stage.</summary>
    private Node[]? AffineAlong(Value order, Value vector)
    {
        if (vector.Numbers is not null || Array.Exists(vector.Items, item => !IsAffine(item.Node)))
            return null;
        return Pairing.Align(vector, order) is { } items ? Array.ConvertAll(items, item => item.Node!) : null;
    }

    private Value WeightedSumOf(Node[] entries, Func<int, double> weight, Syntax syntax)
    {
        Spend(entries.Length, syntax);
        var polynomial = new Polynomial(Graph, entries.Length);
        for (var i = 0; i < entries.Length; i++)
            polynomial.Add(weight(i), entries[i]);
        var sum = polynomial.Sum();
        Note(sum, syntax, []);
        return new(sum);
    }

    // Where a matrix is square, a product entry by entry raises no error that would show the slip.
    private static void QuestionScaling(Value left, Value right, Syntax syntax)
    {
        var (matrix, vector) = left.Height > right.Height ? (left, right) : (right, left);
        if (matrix is not { Height: 2, Items: [{ Height: 1 } row, _, ..] } || vector.Height != 1)
            return;
        if (Pairing.Fit(row, vector) && Pairing.Fit(matrix, vector))
            Warn(syntax, $"{syntax.Quoted} scales each row of a matrix; for the matrix product, write '@' for '*'");
    }
}
