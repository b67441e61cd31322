# One image with both programs. From the root of the repository:
#   docker build -f deploy/k8s/Dockerfile -t compositeopt:0.1.0 .
FROM mcr.microsoft.com/dotnet/sdk:10.0 AS build
WORKDIR /source
COPY . .
RUN dotnet publish src/Cli -c Release -o /app

FROM mcr.microsoft.com/dotnet/runtime:10.0
COPY --from=build /app /app
ENV PATH=/app:$PATH
USER 1654
EXPOSE 11111 30000 8080
ENTRYPOINT ["compositeopt-silo"]
