using CompositeOpt.Numerics.Algebra;
using CompositeOpt.Numerics.Factoring;

namespace CompositeOpt.Core.Certificates;

/// <summary>
/// The directions along which some constraints stay as they are. With A their normals, the projection p of a vector v
/// solves [I Aᵀ; A −εI][p; y] = [v; 0], which is as sparse as A is, and has a factor even if the normals are dependent.
/// </summary>
internal sealed class ActiveSpace
{
    /// <summary>ε. A normal that is within its root of the others' span counts as one of them.</summary>
    private const double Regularisation = 1e-13;

    /// <summary>Each pass removes what ε and rounding left of the normals in the one before.</summary>
    private const int Passes = 3;

    private readonly SparseVector[] normals;
    private readonly SparseLdl? factor;

    /// <param name="variables">The length of a direction.</param>
    /// <param name="slopes">The normals, at any lengths.</param>
    /// <param name="cancellation">Stops the factorisation.</param>
    public ActiveSpace(int variables, IEnumerable<SparseVector> slopes, CancellationToken cancellation)
    {
        normals = [.. slopes.Where(slope => Dense.Norm(slope.Values) > 0).Select(OfLengthOne)];
        if (normals.Length == 0)
            return;

        List<(int Row, int Column, double Value)> entries = [];
        foreach (var (k, (indices, values)) in normals.Index())
        {
            foreach (var (j, value) in indices.Zip(values))
                entries.AddRange((variables + k, j, value), (j, variables + k, value));
        }

        var order = variables + normals.Length;
        var matrix = SparseMatrix.Of(order, order, entries);
        bool[] isNormal = [.. Enumerable.Range(0, order).Select(node => node >= variables)];
        var elimination = new Elimination(Peeling.ByDegree(Graph.Of(matrix), isNormal), cancellation);
        factor = new SparseLdl(new Panels(elimination), matrix, cancellation);
        factor.Factor(Array.ConvertAll(isNormal, normal => normal ? -Regularisation : 1));
    }

    /// <summary>Takes the normals out of a vector, in place.</summary>
    public double[] Project(double[] vector)
    {
        for (var pass = 0; pass < Passes && factor is not null; pass++)
        {
            // Only multiples of the normals are subtracted, so an inexact solve cannot turn the rest of the vector.
            double[] sides = [.. new double[vector.Length], .. normals.Select(normal => -normal.Dot(vector))];
            factor.Solve(sides, sides);
            for (var k = 0; k < normals.Length; k++)
                normals[k].AddTo(vector, -sides[vector.Length + k]);
        }

        return vector;
    }

    private static SparseVector OfLengthOne(SparseVector slope) =>
        SparseVector.Empty.Plus(1 / Dense.Norm(slope.Values), slope.Where((_, entry) => entry != 0));
}
