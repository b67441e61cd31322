namespace CompositeOpt.Client.Tests;

/// <summary>A unit costs 1 now, and 4 once the demand is known to exceed the stock.</summary>
internal static class Stock
{
    /// <summary>
    /// With demand uniform from 0 to 100, a stock of x costs x + (100 − x)²/50, which is least at 75, where it is 87.5.
    /// </summary>
    public static Problem Sampled(long count = 2000) => Build(model =>
    {
        model.Sample(count);
        return model.Random("demand", Marginal.Uniform(0, 100));
    });

    /// <summary>
    /// Demand is 10 or 50, with equal odds. The best stock is 50, and costs 50. Stocking the mean of 30 costs
    /// 30 + 4 × 20/2 = 70, and with foresight the cost would be 30.
    /// </summary>
    public static Problem Listed() => Build(model => model.Column("demand", [10, 50]));

    public static VariableValue[] Of(double stock) => [new("stock", IsVector: false, [stock])];

    private static Problem Build(Func<ModelBuilder, Expr> addDemand)
    {
        var model = new ModelBuilder();
        var stock = model.Variable("stock", 0, 100);
        var demand = addDemand(model);
        var rush = model.SecondStage("rush", stage =>
        {
            var bought = stage.Variable("bought", 0);
            stage.Minimize(4 * bought);
            stage.SubjectTo(stock + bought >= demand);
        });
        model.Minimize(stock + Functions.Mean(rush));
        return model.Build();
    }
}
