using System.Numerics;
using System.Runtime.CompilerServices;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Language;

namespace CompositeOpt.Evaluation.Kernels;

/// <summary>Σ scalar·column over many finite columns, as one step of a kernel.</summary>
/// <param name="Scalars">The position of each term's scalar.</param>
/// <param name="Columns">The column of each.</param>
internal sealed record InnerProduct(int[] Scalars, int[] Columns)
{
    /// <summary>
    /// A shorter sum is left to a fused loop. That reads a vector from every column in turn, which for more columns
    /// than this the processor no longer fetches ahead.
    /// </summary>
    public const int FewestTerms = 64;

    /// <summary>What stands for one among lowered nodes. Its arguments are a scalar and a column by turns.</summary>
    public static Operation Marker { get; } = new Pairs();

    /// <summary>
    /// The terms of a sum, with its products of a scalar and a finite column made into one if they are many.
    /// </summary>
    public static Node[] Gather(Node[] terms, int finiteColumns)
    {
        if (terms.Length < FewestTerms)
            return terms;

        List<Node> pairs = [];
        List<Node> others = [];
        foreach (var term in terms)
        {
            if (IsTerm(term, 0, finiteColumns))
                pairs.AddRange(term[0], term[1]);
            else if (IsTerm(term, 1, finiteColumns))
                pairs.AddRange(term[1], term[0]);
            else
                others.Add(term);
        }

        return pairs.Count < 2 * FewestTerms ? terms : [.. others, terms[0].Graph.Apply(Marker, [.. pairs])];
    }

    /// <summary>The product for given scalars. Terms that are 0 are left out, as most are at a sparse point.</summary>
    public Bound Bind(double[] scalars)
    {
        List<double> factors = new(Scalars.Length);
        List<int> columns = new(Scalars.Length);
        for (var k = 0; k < Scalars.Length; k++)
        {
            if (scalars[Scalars[k]] == 0)
                continue;
            factors.Add(scalars[Scalars[k]]);
            columns.Add(Columns[k]);
        }

        return new Bound([.. factors], [.. columns]);
    }

    private static bool IsTerm(Node term, int scalar, int finiteColumns)
    {
        // The chain rule's product is the ordinary one unless a factor is not finite, and a step is finite.
        var isProduct = term.Operation == Operations.Multiply
            || (term.Operation == Operations.Chain && term[scalar].Operation == Leaf.Input);
        return isProduct && !term[scalar].DependsOn(Dependence.Scenario)
            && term[1 - scalar].Operation == Leaf.Column && term[1 - scalar].Index < finiteColumns;
    }

    /// <summary>An inner product whose scalars are known.</summary>
    internal sealed class Bound(double[] factors, int[] columns)
    {
        /// <summary>Writes the sums of some scenarios, a multiple of the vector width, adding terms in order.</summary>
        /// <param name="data">The first scenario's entry in column 0.</param>
        /// <param name="stride">The distance between columns.</param>
        /// <param name="sums">Where the sums go.</param>
        /// <param name="count">The number of scenarios.</param>
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public unsafe void Run(double* data, nint stride, double* sums, int count)
        {
            new Span<double>(sums, count).Clear();
            var k = 0;
            for (; k + 4 <= factors.Length; k += 4)
            {
                var a = data + (columns[k] * stride);
                var b = data + (columns[k + 1] * stride);
                var c = data + (columns[k + 2] * stride);
                var d = data + (columns[k + 3] * stride);
                Vector<double> p = new(factors[k]), q = new(factors[k + 1]);
                Vector<double> r = new(factors[k + 2]), s = new(factors[k + 3]);
                for (nint i = 0; i < count; i += Vector<double>.Count)
                {
                    var half = Vector.Load(sums + i) + (p * Vector.Load(a + i)) + (q * Vector.Load(b + i));
                    (half + (r * Vector.Load(c + i)) + (s * Vector.Load(d + i))).Store(sums + i);
                }
            }

            for (; k < factors.Length; k++)
            {
                var a = data + (columns[k] * stride);
                var p = new Vector<double>(factors[k]);
                for (nint i = 0; i < count; i += Vector<double>.Count)
                    (Vector.Load(sums + i) + (p * Vector.Load(a + i))).Store(sums + i);
            }
        }
    }

    private sealed class Pairs() : Operation("inner product", null);
}
