using CompositeOpt.Formats.Storage;
using static CompositeOpt.Functions;

namespace CompositeOpt.Silo.Tests.Rig;

/// <summary>Small problems that still have many blocks and many iterations.</summary>
internal static class Models
{
    public const string PortfolioText = """
        name: Portfolio
        variables:
          x: {size: 12, lower: 0, upper: 1}
        scenarios:
          count: 50000
          seed: 3
          random:
            market: normal(0, 1)
            own: {size: 12, distribution: "gumbel(0, 1)"}
        define:
          loss: sum(x[i]*(0.01*i*market + (0.02 + 0.003*i)*own[i] - 0.008*i) for i in 1..12)
        minimize: cvar(loss, 0.9) + 0.1*mean(loss^2)
        subject_to:
          - sum(x) == 1
        """;

    /// <summary>A two-stage LP. One set of cuts for the whole of it makes its solve a long one.</summary>
    public const string DepotsText = """
        variables:
          stock: {size: 6, lower: 0, upper: 400}
        scenarios:
          count: 200
          random:
            demand: {size: 6, distribution: "uniform(20, 200)"}
        recourse:
          response:
            variables:
              moved: {size: 6, lower: 0}
              missing: {size: 6, lower: 0}
            minimize: sum(moved) + sum((8 + i)*missing[i] for i in 1..6)
            subject_to:
              - stock[1] - moved[1] + moved[6] + missing[1] >= demand[1]
              - stock[i] - moved[i] + moved[i - 1] + missing[i] >= demand[i] for i in 2..6
              - moved[i] <= stock[i] for i in 1..6
        minimize: sum((2 + 0.3*i)*stock[i] for i in 1..6) + mean(response)
        options:
          lower_model: cutting-plane
        """;

    public static Problem Portfolio { get; } = Problem.Parse(PortfolioText);

    public static Problem Depots { get; } = Problem.Parse(DepotsText);

    /// <summary>A weighted table of several chunks.</summary>
    public static Problem Table(double level = 0.95, int rows = 100_000, int seed = 7)
    {
        var random = new Random(seed);
        var model = new ModelBuilder("Table");
        var order = model.Variable("order", 0, 200);
        var demand = model.Column("demand", Enumerable.Range(0, rows).Select(_ => 50 + (100 * random.NextDouble())));
        var price = model.Column("price", Enumerable.Range(0, rows).Select(_ => 2 + random.NextDouble()));
        model.Weights(Enumerable.Range(0, rows).Select(_ => 1 + random.NextDouble()));
        model.Minimize(order + Cvar(price * Pos(demand - order), level));
        return model.Build();
    }

    public static async Task<SolveResult> SolveHereAsync(Problem problem, int threads = 1)
    {
        await using var optimizer = new Optimizer(new OptimizerOptions { Threads = threads });
        return await optimizer.SolveAsync(problem);
    }

    /// <summary>Every number of a result to the last bit, and all else but its timing.</summary>
    public static string Bits(SolveResult result) =>
        System.Text.Encoding.UTF8.GetString(ResultJson.Write(result with { Seconds = new Timing(0, 0, 0) }));
}
