FROM node:22-bookworm AS build
WORKDIR /app
COPY . .
RUN npm ci --no-audit --no-fund && npm prune --omit=dev --ignore-scripts

FROM node:22-bookworm-slim
WORKDIR /app
COPY --from=build /app/package.json ./
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/dist dist
COPY --from=build /app/schema schema
COPY --from=build /app/stores/demo stores/demo
RUN ln -s /app/dist/cli/main.js /usr/local/bin/bering && install -d -o node -g node /data
USER node
WORKDIR /data
VOLUME /data
EXPOSE 4000
ENTRYPOINT ["bering"]
CMD ["serve", "--host", "0.0.0.0"]
