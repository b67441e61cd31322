using System.Runtime.InteropServices;
using CompositeOpt.Evaluation.Prices.Passes;
using CompositeOpt.Evaluation.Splitting;

namespace CompositeOpt.Evaluation.Blocks.Queries;

/// <summary>
/// A query as bytes. It is four lists of numbers, each after its length: a head, the inputs, the parameters and the
/// selection.
/// </summary>
internal static class QueryWire
{
    public static byte[] ToBytes(this BlockQuery query)
    {
        var at = query.At;
        var (smoothing, thinning, usesStoredCuts) = at.Fidelity;
        double[] head =
            [(int)query.Kind, at.ScenarioLimit, at.Measure, (int)at.Mode, smoothing, thinning, usesStoredCuts ? 1 : 0];
        if (at.Fidelity.RelaxesIntegers)
            head = [.. head, 1];
        var parameters = query.ParametersToWire();
        double[] selection = query.Within is { } set ? [set.Threshold, set.Smoothing, set.PageSize, .. set.Inputs] : [];
        double[] all =
        [
            head.Length, .. head,
            at.Inputs.Length, .. at.Inputs,
            parameters.Length, .. parameters,
            selection.Length, .. selection,
        ];
        return MemoryMarshal.AsBytes(all.AsSpan()).ToArray();
    }

    public static BlockQuery Read(byte[] bytes, CompositeForm form)
    {
        ReadOnlySpan<double> rest = MemoryMarshal.Cast<byte, double>(bytes);
        var head = Take(ref rest);
        var inputs = Take(ref rest);
        var parameters = Take(ref rest);
        var selection = Take(ref rest);
        var at = new MeasurePoint((long)head[1])
        {
            Measure = (int)head[2],
            Mode = (LocalMode)head[3],
            Fidelity = new Fidelity(head[4], (int)head[5], head[6] != 0) { RelaxesIntegers = head.Length > 7 },
            Inputs = inputs,
        };
        var query = QueryOf((QueryKind)head[0], at, parameters, form);
        return selection is [var threshold, var smoothing, var pageSize, .. var centre]
            ? query with { Within = new Selection(centre, smoothing, threshold) { PageSize = (long)pageSize } }
            : query;
    }

    private static BlockQuery QueryOf(QueryKind kind, MeasurePoint at, double[] parameters, CompositeForm form) =>
        (kind, parameters) switch
        {
            (QueryKind.Load, []) => new LoadQuery(at),
            (QueryKind.Functions, []) => new FunctionsQuery(at),
            (QueryKind.FunctionSums, []) => new FunctionSumsQuery(at),
            (QueryKind.Summary, [var stride]) => new SummaryQuery(at, (long)stride),
            (QueryKind.Bracket, [var lower, var upper, var stride]) => new BracketQuery(at, lower, upper, (long)stride),
            (QueryKind.Moments, _) => new MomentsQuery(at, DensityWire.Read(parameters)),
            (QueryKind.Values, []) => new ValuesQuery(at),
            (QueryKind.Cut, []) when form.Measures[at.Measure].Groups > 1 => new GroupCutsQuery(at),
            (QueryKind.Cut, []) => new CutQuery(at),
            (QueryKind.Cut, _) => new CutQuery(at, DensityWire.Read(parameters)),
            (QueryKind.Rows, []) => new RowsQuery(at),
            (QueryKind.Fault, [var outputs]) => new FaultQuery(at, (int)outputs),
            (QueryKind.GaussNewton, [var isSigned, .. var slopes]) => new GaussNewtonQuery(at, isSigned != 0, slopes),
            (QueryKind.Edge, [var mass]) => new EdgeQuery(at, mass),
            (QueryKind.Sides, [var template, .. var shared]) => new SidesQuery(at, (int)template, shared),
            (QueryKind.Features, [var template, .. var groups]) =>
                new FeaturesQuery(at, (int)template, Array.ConvertAll(groups, group => (int)group)),
            (QueryKind.WorkingSet, [var most]) => new WorkingSetQuery(at, (long)most),
            _ => throw new InvalidDataException(
                $"This version of CompositeOpt knows no query of kind {kind} with {parameters.Length} parameters."),
        };

    private static double[] Take(ref ReadOnlySpan<double> rest)
    {
        var taken = rest.Slice(1, (int)rest[0]).ToArray();
        rest = rest[(1 + taken.Length)..];
        return taken;
    }
}
