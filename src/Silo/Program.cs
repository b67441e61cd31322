using CompositeOpt;

return await SiloProgram.RunAsync(args);
