using CompositeOpt;
using CoolingFin;

var fin = new FinSimulator();

// `cooling-fin silo --cluster redis://localhost:6379` is a silo whose jobs may call the simulator.
if (args is ["silo", .. var siloArguments])
    return await SiloProgram.RunAsync(siloArguments, new Dictionary<string, Simulator> { ["root_temperature"] = fin });

// With no arguments, it solves the model in this process.
await using var optimizer = new Optimizer(new OptimizerOptions { Simulators = { ["root_temperature"] = fin } });
var result = await optimizer.SolveAsync(Problem.Load(Path.Combine(AppContext.BaseDirectory, "fin.yaml")));

Console.WriteLine($"{result.Status}: {result.Message}");
foreach (var variable in result.Variables)
    Console.WriteLine(FormattableString.Invariant($"{variable.Name} = {variable.Values[0]:F3} mm"));
return result.Status is SolveStatus.Stationary ? 0 : 1;
